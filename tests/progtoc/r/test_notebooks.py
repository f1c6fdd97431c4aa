"""R Markdown and Quarto programs."""

import random

import pytest

from progtoc.engine.programs.facts import Lines
from progtoc.engine.r.source import read_r_source
from tests.progtoc.logs import build

DM, AE = 'read_xpt("dm.xpt")', 'read_xpt("ae.xpt")'


def chunk(code, options=""):
    return f"```{{r{options}}}\n{code}\n```\n"


def read(text, name="t.Rmd"):
    return read_r_source(Lines(name, text), "tabnum")


READ_DM_ALONE = [
    f"It's not {AE}.\n```r\n{AE}\n```\n```{{{{r}}}}\n{AE}\n```\n" + chunk(DM),
    chunk(AE, " old-code, eval=FALSE") + chunk(AE, ", eval = F") + chunk(DM, " echo=FALSE, fig.cap='eval=FALSE'"),
    chunk(f"#| label: a\n#| eval: false\n{AE}") + chunk(f"#| eval=FALSE\n{AE}") + chunk(f"#| echo: false\n{DM}"),
    "---\nexecute:\n  eval: false\n---\n" + chunk(AE) + chunk(f"#| eval: true\n{DM}"),
    chunk(f"{DM}\nknitr::opts_chunk$set(eval = FALSE)") + chunk(AE),
    chunk(DM, " eval=is_final"),
    chunk(DM, " a, eval=FALSE") + chunk("<<a>>"),
    chunk(DM, " a, eval=FALSE") + chunk("", " ref.label='a'"),
    f"There are `r nrow({DM})` subjects.",
    f"> ```{{r}}\n> {DM}\n> ```\n",
    f"```{{r}}\nx <- 1\n```{{r}}\n{DM}",
    "---\nparams:\n  name:\n    value: dm\n  day: !r Sys.Date()\n---\n"
    + chunk('read_xpt(paste0(params$name, ".xpt"))'),
]


@pytest.mark.parametrize("text", READ_DM_ALONE)
def test_only_the_code_that_runs_counts(text):
    facts = read(text)
    assert (list(facts.inputs), facts.unresolved) == (["DM"], {})


def test_entries_and_gaps_have_the_lines_of_the_document():
    facts = read("# Age\n" + chunk("f(a, (b)") + chunk(DM) + "```{python}\nx = 1\n```\n")
    assert (facts.inputs["DM"].line, facts.inputs["DM"].text) == (6, DM)
    assert list(facts.unresolved) == ["a syntax error (t.Rmd, line 3)", "a chunk of python (t.Rmd, line 8)"]


@pytest.mark.parametrize(
    ("header", "code", "files"),
    [
        ("title: Age", DM, ["t.html"]),
        ("output:\n  bookdown::word_document2: default\n  html_document: default", DM, ["t.docx"]),
        ("format:\n  pdf:\n    output-file: age\n  docx: default", DM, ["age.pdf", "t.docx"]),
        ("output: pdf_document", 'write_rtf(x, "age.rtf")', ["age.rtf"]),
        ("output: pdf_document", 'write_xpt(x, "adsl.xpt")', []),
    ],
)
def test_the_rendered_file_is_the_output_unless_the_code_saves_one(header, code, files):
    assert list(read(f"---\n{header}\n---\n{chunk(code)}").files) == files


def test_a_damaged_document_never_stops_the_reader():
    chance = random.Random(1)
    for text in READ_DM_ALONE * 10:
        start = chance.randrange(len(text))
        damaged = text[:start] + chance.choice("`{}[:,=\n'") + text[start + chance.randrange(6) :]
        assert "QS" in read(chunk('read_xpt("qs.xpt")') + damaged).inputs
        read(damaged)


def test_documents_are_listed_and_copied_with_their_children_and_templates(tmp_path):
    files = {
        "programs/age.qmd": "---\ntitle: 'Table 14.1: Age'\n---\n{{< include _data.qmd >}}\n",
        "programs/_data.qmd": chunk(DM),
        "programs/km.Rmd": chunk("", " child='_data.qmd'") + chunk("plot(x)", " fig.cap='Figure 14.2 Survival'"),
        "programs/one.Rmd": "---\noutput: word_document\nparams:\n  d: dm\n---\n"
        + chunk('read_xpt(paste0(params$d, ".xpt"))'),
        "programs/run.R": 'rmarkdown::render("one.Rmd", output_file = "l_ae", params = list(d = "ae"))',
    }
    built = build(tmp_path, files)
    assert built.rows() == [
        ("Create Table: 14.1", "DM", "_DATA"),
        ("Create Figure: 14.2", "DM", "_DATA"),
        ("Create Listing: l_ae.docx", "AE", "ONE"),
    ]
    assert (built.out / "programs/km-rmd.txt").read_text() == files["programs/km.Rmd"]
    assert read(files["programs/km.Rmd"], "km-rmd.txt").titles.keys() == {"Figure 14.2"}
