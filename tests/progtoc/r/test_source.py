"""R programs as teams write them. Each case gives its inputs, then its outputs."""

import random

import pytest

from progtoc.engine.programs.facts import Lines
from progtoc.engine.r.log import add_r_log
from progtoc.engine.r.source import read_r_source
from tests.progtoc.logs import build

RESOLVED = [
    # Packages
    ('dm <- pharmaversesdtm::dm\ndata("ae"); data(ex, package = "p"); map(x, stats::sd)', "AE DM EX", ""),
    ("a <- admiral::admiral_adsl; b <- random.cdisc.data::cadae; v <- safetyData::sdtm_vs", "ADAE ADSL VS", ""),
    ("library(pharmaverseadam)\nadsl <- adsl %>% gtsummary::add_p()\nadae <- 1; adae", "ADSL", ""),
    ("library(tern); build_table(layout, ex_adsl); f <- haven::read_xpt; f('dm.xpt')", "ADSL DM", ""),
    ("survfit(Surv(a, b) ~ 1, data = survival::lung); Reduce(dplyr::full_join, x); apply(x, 1, stats::ts)", "LUNG", ""),
    ('for (d in c("dm", "ae")) data(list = d); ae_raw <- pharmaverseraw::ae_raw; dm %>% f()', "AE AE_RAW DM", ""),
    ("library(pharmaversesdtm); dm %>% summarise(round(se), n = ae$X) %>% ggplot(aes(ts, cv))", "AE DM", ""),
    ('libname(sdtm, dir, "xpt"); lib_load(sdtm); datastep(sdtm.DM, {}); f(sdtm$AE)', "AE DM", ""),
    (
        'synthetic_cdisc_dataset("latest", "adsl"); synthetic_cdisc_data("latest")$adae; get_spec("adlb")',
        "ADAE ADSL",
        "",
    ),
    ('knitr::opts_chunk$set(a = 1); select_dataset(m, "ADSL"); select(x, !!!v, {{ a }} := -b); x[, y := 1]', "", ""),
    ("library(random.cdisc.data); adsl <- radsl(cached = TRUE); adae <- cadae", "ADAE ADSL", ""),
    # Paths
    ('p <- file.path(dir, "dm.xpt")\nq <- "ae.xpt"\nif (file.exists(q)) d <- haven::read_xpt(p)', "DM", ""),
    ('dm <- here("sdtm", "dm.sas7bdat") |> read_sas() |> filter(x == "ae.xpt")', "DM", ""),
    ('read_xpt(paste0(dir, "dm.xpt")); read_sas(read_path(a_in, "adsl.sas7bdat"))', "ADSL DM", ""),
    (
        'id <- "T_1"\nx %>% write_rtf(paste0(d, "/", tolower(id), ".rtf")); ggsave(glue("{d}/{id}.pdf"))',
        "",
        "T_1.pdf t_1.rtf",
    ),
    ('for (i in 1:2) write_rtf(x, sprintf("%s/t_%02d.rtf", out, i))', "", "t_01.rtf t_02.rtf"),
    (
        'f <- "t_ae.R"; sink(sub("\\\\.R$", ".txt", f)); sink(); read_xpt(fs::path(d, "dm", ext = "xpt"))',
        "DM",
        "t_ae.txt",
    ),
    ('mutate(`Subject\'s` = 1); read_xpt(r"(C:\\data\\vs.xpt)") # it\'s read_xpt("a.xpt")', "VS", ""),
    ('if (a) f <- "x/dm.xpt" else f <- "y/dm.xpt"\nread_xpt(f)\nif (FALSE) read_xpt("ae.xpt")', "DM", ""),
    ('"dm.xpt" -> f; f |> read_xpt(file = _); "a.rds" %>% saveRDS(x, .)', "DM", "A"),
    # Vectors, lists and loops
    ('f <- list(a = file.path("s", "ae.xpt"), b = "adsl.xpt"); map(f, ~ haven::read_xpt(.x))', "ADSL AE", ""),
    ('lapply(c("s/cm.xpt", "adsl.xpt"), haven::read_xpt)', "ADSL CM", ""),
    (
        'p <- list(); p$a <- "ae.xpt"; p[["b"]] <- "dm.xpt"; p$c <- "ex.xpt"; read_xpt(p$a); read_xpt(p[[2]])',
        "AE DM",
        "",
    ),
    ('c("DM", "AE") %>% set_names(tolower) %>% imap(\\(x, n) read_xpt(str_c(n, ".xpt")))', "AE DM", ""),
    ('d <- c("dm", "ae"); for (i in seq_along(d)) assign(d[i], read_xpt(paste0(d[i], ".xpt"))); f(dm)', "AE DM", ""),
    ('for (d in c("dm", "ae")) {\n if (d == "ae") next\n read_xpt(glue("{toupper(d)}.xpt"))\n}', "DM", ""),
    ('Map(function(d, n) write_xpt(d, paste0(n, ".xpt")), list(a, b), c("adsl", "adae"))', "", "ADAE ADSL"),
    ('all <- list(adsl = f(), adae = g()); iwalk(all, ~ saveRDS(.x, glue("{.y}.rds")))', "", "ADAE ADSL"),
    (
        't <- tribble(~id, ~n, "a", 1, "b", 2); pwalk(t, function(id, n) write_rtf(x, paste0(id, n, ".rtf")))',
        "",
        "a1.rtf b2.rtf",
    ),
    ('assign("f", "dm.xpt"); do.call(read_xpt, list(get("f")))', "DM", ""),
    # Functions
    (
        'rd <- function(n, ext = "xpt")\n{\n read_xpt(paste(n, ext, sep = "."))\n}\nrd("dm"); sapply("ae", rd)',
        "AE DM",
        "",
    ),
    ('keep <- function(d) saveRDS(d, paste0(deparse(substitute(d)), ".rds")); adsl <- f(); keep(adsl)', "", "ADSL"),
    ('at <- function(n) { if (is.null(n)) stop("no"); return(paste0(n, ".xpt")) }; read_xpt(at("dm"))', "DM", ""),
    ('rd <- function(...) read_xpt(file.path(...)); rd(d, "dm.xpt"); unused <- function() load("ae.rda")', "DM", ""),
    ('f <- function(k) switch(k, a = , b = read_xpt("dm.xpt"), read_xpt("ae.xpt")); f("a")', "DM", ""),
    ('main <- function() tryCatch(write_xpt(read_xpt("dm.xpt"), "adsl.xpt"), error = function(e) 1)', "DM", "ADSL"),
    ('f <- function(n) { read_xpt("dm.xpt"); f(n); f(n) }; f(1); read_adam("adsl")', "ADSL DM", ""),
    ("""for (d in "dm") eval(parse(text = paste0(d, " <- read_xpt('", d, ".xpt')")))""", "DM", ""),
    # Readers and writers
    ('ggsave("a.png", p, path = "out"); gtsave(g, "b.rtf", path = d); wb$save("c.xlsx")', "", "a.png b.rtf c.xlsx"),
    ('rtf_ae(x, source = "adae.xpt", path_outtable = "ae.rtf"); if (a) x else\n y', "", "ae.rtf"),
    ('xportr_write(a, path = file.path(d, "adsl.xpt")); read_xpt("adsl.xpt")', "", "ADSL"),
    ('saveRDS(mutate(readRDS("adsl.rds"), SRC = "ae.xpt"), file = "adae.rds")', "ADSL", "ADAE"),
    (
        'print(doc, target = "a.docx"); print(doc, "b.docx"); print("c.docx"); cat("d.txt"); writeLines("e.txt")',
        "",
        "a.docx b.docx",
    ),
    (
        'gentlg(huxme = x, file = "T01"); create_report("l1", output_type = "PDF"); gtsave(data = x, "g.html")',
        "",
        "T01.rtf g.html l1.pdf",
    ),
    (
        'con <- file("a.txt", "w"); writeLines(x, con); t <- tempfile(); saveRDS(x, t); readRDS(t); sink("a.log")',
        "",
        "a.txt",
    ),
    ('read_excel("adam_specs.xlsx"); read_csv("raw/vitals.csv"); write_dataset_json(x, "vs.json")', "VITALS", "VS"),
    ('fread(input = "dm.csv"); fromJSON("ae.json"); read_csv(I("a,b"))', "AE DM", ""),
    ('sink("t1_log.txt"); writeLines(x, "sessionInfo.txt"); write_log("Saved t2.rtf"); cli_alert("a.rds")', "", ""),
    ('write_xpt_with_metadata(x, "adtte"); adsl <- f(); use_data(adsl); write_spec("adlb")', "", "ADSL ADTTE"),
    ('s <- select_dataset(m, "ADVS"); saveRDS(x, paste0(tolower(s$ds_spec[["dataset"]][1]), ".rds"))', "", "ADVS"),
    ('x |> as_docorator(display_name = "t1") |> render_pdf(out) |> render_rtf()', "", "t1.pdf t1.rtf"),
    ('get_data(select_dataset(m, "ADVS")); plotOutput("km"); read_dosing_log("ex.csv")', "EX", ""),
]
UNRESOLVED = [
    'pin_write(board, x, "adae")',
    'save_table(x, "ae")',
    'make_listing(x, file = "ae.xlsx")',
    'png("km%02d.png")',
    "render_pdf(x)",
    'render("absent.Rmd")',
    'lapply(all, \\(d) read_xpt(paste0(d, ".xpt")))',
    'map(list.files("sdtm"), read_xpt)',
    'read_xpt(file.path(d, paste0(prefix, "ae.xpt")))',
    'if (a) f <- "dm.xpt" else f <- "ae.xpt"; read_xpt(f)',
    'f <- "dm.xpt"; f <- mystery(f); read_xpt(f)',
    'write_rtf(x, paste0("t_", Sys.Date(), ".rtf"))',
    'i <- 1; while (more()) { f(); i <- i + 1 }; write_rtf(x, paste0("t", i, ".rtf"))',
    'make_table(x, "t.rtf")',
    "adsl %>% filter(x)",
    "source(setup)",
    'n <- 0; for (v in visits) n <- n + 1; write_rtf(x, paste0("t", n, ".rtf"))',
    "build_table(layout, study$adsl)",
    "parLapply(cluster, files, read_xpt)",
    'saveRDS(x, "result")',
    "save_table(x, id)",
    "x <- " + "(" * 3000 + "1" + ")" * 3000,
]


def read(code):
    return read_r_source(Lines("a.R", code), "tabnum")


def shown(facts):
    return " ".join(facts.inputs), " ".join(sorted([*facts.writes, *facts.files]))


@pytest.mark.parametrize(("code", "inputs", "outputs"), RESOLVED)
def test_literal_names_are_followed(code, inputs, outputs):
    facts = read(code)
    assert (shown(facts), facts.unresolved) == ((inputs, outputs), {})


@pytest.mark.parametrize("code", UNRESOLVED, ids=lambda code: code[:30])
def test_what_only_a_run_can_tell_is_named_with_its_line(code):
    facts = read(f"# header\n{code}")
    assert shown(facts) == ("", "")
    assert {evidence.line for evidence in facts.unresolved.values()} == {2}


@pytest.mark.parametrize(
    "fault", ["f(a b)", "f(a, (b)", "f(a))", "g <- function() {", 'x <- "a', "x <- * 2", "}", "x “a”"]
)
def test_a_syntax_error_loses_nothing_else(fault):
    facts = read(f'a <- read_xpt("dm.xpt")\nread_xpt("ae.xpt"); {fault}\nwrite_xpt(a, "adsl.xpt")')
    assert shown(facts) == ("AE DM", "ADSL")
    assert list(facts.unresolved) == ["a syntax error (a.R, line 2)"]


def test_a_damaged_program_never_stops_the_reader():
    chance = random.Random(1)
    for code, _, _ in RESOLVED * 5:
        start = chance.randrange(len(code))
        damaged = code[:start] + chance.choice(["", *"()[]{},=~$"]) + code[start + chance.randrange(12) :]
        assert "QS" in read(f'read_xpt("qs.xpt")\n{damaged}').inputs


def test_long_pipes_and_large_loops_hide_nothing():
    loops = "for (i in 1:90) for (j in 1:90) for (k in 1:90) x <- i\n"
    facts = read(loops + 'read_xpt("dm.xpt")' + " %>%\n f()" * 600 + ' %>% write_xpt("adsl.xpt")')
    assert (shown(facts), facts.unresolved) == (("DM", "ADSL"), {})


def test_rows_follow_sourced_functions_titles_and_devices(tmp_path):
    files = {
        "programs/setup.R": 'adam <- function(name) read_xpt(file.path(root, paste0(name, ".xpt")))',
        "programs/km.R": 'source(here("setup.R")); adam("adtte"); pdf("km.pdf"); write_rtf(x, "risk.rtf")',
        "programs/ae.R": 'n <- 3; rtf_title(x, paste0("Table 14.", n), "AEs") |>'
        ' rtf_footnote("Table 9") |> write_rtf("ae.rtf")',
    }
    built = build(tmp_path, files)
    assert built.rows() == [
        ("Create Table: 14.3", "", ""),
        ("Create Figure: km.pdf", "ADTTE", "SETUP"),
        ("Create Table: risk.rtf", "ADTTE", "SETUP"),
    ]
    assert "progtoc.unresolved" not in {finding.code for finding in built.findings}


@pytest.mark.parametrize(
    "log",
    [
        "other attached packages:\n[1] dplyr_1.1.4\n\n"
        "loaded via a namespace (and not attached):\n [1] cli_3.6.2 haven_2.5-4\n",
        " cli     3.6.2   2023-12-11 [1] CRAN\n P dplyr  * 1.1.4   2023-11-17 [1] CRAN\n"
        " haven  2.5-4 2023-11-30 [1] RSPM\n",
    ],
)
def test_packages_have_the_versions_of_the_log(log):
    facts = read('library(dplyr); haven::zap_label(x); lapply(c("gt"), require, character.only = TRUE)')
    add_r_log(Lines("a.log", log), facts)
    assert facts.packages == {"dplyr": "1.1.4", "haven": "2.5-4", "gt": ""}


def test_a_program_that_another_sources_keeps_its_outputs(tmp_path):
    files = {
        "programs/adsl.R": 'adsl <- read_xpt("dm.xpt"); write_xpt(adsl, "adsl.xpt")',
        "programs/adae.R": 'source("adsl.R"); write_xpt(merge(read_xpt("ae.xpt"), adsl), "adae.xpt")',
        "programs/all.R": 'walk(str_c(path$programs, "/", c("adsl", "adae", "all"), ".R"), source)',
    }
    assert build(tmp_path, files).rows("Output Name", "Input Dataset") == [
        ("Create Dataset: ADAE", "ADSL, AE"),
        ("Create Dataset: ADSL", "DM"),
        ("", ""),
    ]


def test_a_title_is_put_together_from_its_parts():
    facts = read('n <- "14.1"; x %>% rtf_title(paste("Table", n), subtitle = glue("Age at {visit}"))')
    assert set(facts.title_lines) == {("Table 14.1", "Age at {unknown}")}
    assert list(read('add_titles(doc, hf_line("Study X"), hf_line("Table 14-1.01", bold = TRUE))').titles) == [
        "Table 14-1.01"
    ]
