import io
import random
import struct
import zipfile

import pytest
from reportlab.pdfgen.canvas import Canvas

from submissions.engine.runs import Source
from tests.helpers import read_xlsx, write_csv
from tests.pdfs import write_pdf
from tests.tlf.outputs import build, row, rtf, write
from tlf.engine.plan import pdf_titles
from tlf.engine.plan.head_titles import title_in
from tlf.engine.plan.heads import rows_of_wording
from tlf.engine.plan.own_titles import own_title

TABLE = ["Item|Arm A|Arm B", "Dosed|11|12", "Died|0|1", "Left|2|3"]


def as_rtf(folder, name, rows):
    return write(folder, f"{name}.rtf", rtf("".join(row(*line.split("|")) for line in rows)))


def as_docx(folder, name, rows):
    def cell(text):
        return f"<w:tc><w:p><w:r><w:t>{text}</w:t></w:r></w:p></w:tc>"

    table = "".join(f"<w:tr>{''.join(map(cell, line.split('|')))}</w:tr>" for line in rows)
    names = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(
            "word/document.xml", f"<w:document {names}><w:body><w:tbl>{table}</w:tbl></w:body></w:document>"
        )
    return write(folder, f"{name}.docx", file.getvalue())


def in_columns(line):
    """One cell is centered, two stand at the sides, and three in all these places."""
    cells = line.split("|")
    left, centre, right = {1: ["", cells[0], ""], 2: [cells[0], "", cells[-1]]}.get(len(cells), cells)
    middle = centre.center(110)
    return left + middle[len(left) : 110 - len(right)] + right


def as_text(folder, name, rows):
    return write(folder, f"{name}.lst", "\n".join(map(in_columns, rows)))


def as_pdf(folder, name, rows):
    return write_pdf(folder / "in" / f"{name}.pdf", "\n".join(map(in_columns, rows)))


def title_of(path):
    return own_title(Source.of(path))


@pytest.mark.parametrize("make", [as_rtf, as_docx, as_text, as_pdf])
@pytest.mark.parametrize(
    ("head", "kind", "label", "text"),
    [
        (["Acme", "Protocol: XY-1", "16.2.7.1 Adverse Events"], "Listing", "16.2.7.1", "Adverse Events"),
        (["Acme|Page 1 of 2", "14.3.1", "Deaths", "Safety Set"], "Table", "14.3.1", "Deaths"),
        (["14.1 Demographic Data", "Table 14.1.1 Age"], "Table", "Table 14.1.1", "Age"),
        (["Appendix 16.2 Listings", "Listing 16.2.1 Age"], "Listing", "Listing 16.2.1", "Age"),
        (["GEFPFS02a: Survival"], "Figure", "GEFPFS02a", "Survival"),
        (["LSFAE01:|Deaths"], "Listing", "LSFAE01", "Deaths"),
        (["T14.1.1 Age"], "Table", "T14.1.1", "Age"),
        (["TAK-123: A Phase 3 Study", "Table 14.2/3", "Vital Signs"], "Table", "Table 14.2/3", "Vital Signs"),
        (["Post-text Table 14.2-1.1_ITT (Page 1 of 4)", "Pain"], "Table", "Table 14.2-1.1_ITT", "Pain"),
        (["Table IV. Pain (Page 2)"], "Table", "Table IV", "Pain"),
        (["Table TSFAE01: Pain - Page 1 of 2"], "Table", "Table TSFAE01", "Pain"),
        (["Table 1|Example Pharma", "Disposition|Interim Analysis"], "Table", "Table 1", "Disposition"),
        (["Table 1|Acme", "Summary of Age|Part A"], "Table", "Table 1", "Summary of Age"),
        (["Table 1|Summary of Age", "Part A"], "Table", "Table 1", "Summary of Age"),
        (["Acme|Table 1|Page 1 of 2", "XY-1|Deaths|Draft"], "Table", "Table 1", "Deaths"),
        (["Table 1", "Acme, Inc.", "Final v2.0", "Data cut-off 01MAR2024", "Age"], "Table", "Table 1", "Age"),
        (["Table 1", "Deviations", "Major", "Safety Set"], "Table", "Table 1", "Deviations Major"),
        (["Table 1", "Study Population", "Safety Set"], "Table", "Table 1", "Study Population"),
        (["Table 1", "Deaths up to 01MAR2024"], "Table", "Table 1", "Deaths up to 01MAR2024"),
        (["Acme Ltd.|12.03.2024", "Clinical Study XY-1", "Final Visit"], "", "", "Final Visit"),
        (["Table 1", "Acme|Page 1 of 2", "Summary of Age"], "Table", "Table 1", "Summary of Age"),
        (["TABLE 1|XY-001", "A Phase 3 Study of X", "AGE", "(SAFETY POPULATION)"], "Table", "Table 1", "AGE"),
        (["2.5 mg Cohort"], "", "", "2.5 mg Cohort"),
    ],
)  # fmt: skip
def test_a_head_reads_the_same_in_every_format(tmp_path, make, head, kind, label, text):
    title = title_of(make(tmp_path, "a", [*head, *TABLE]))
    assert (title.kind, title.label, title.text) == (kind, label, text)
    assert not title.number_doubt and not title.text_doubt


@pytest.mark.parametrize("make", [as_rtf, as_text, as_pdf])
@pytest.mark.parametrize(
    ("name", "head", "label", "text", "doubts"),
    [
        ("l_16_2_7", ["16.2.7 Deaths"], "Listing 16.2.7", "Deaths", (False, False)),
        ("l_16_2_7", ["Deaths"], "Listing 16.2.7", "Deaths", (True, False)),
        ("a", ["2.1 Deaths"], "2.1", "Deaths", (True, False)),
        ("a", ["Acme", "Protocol: XY-1", "Deaths"], "", "Deaths", (False, True)),
        ("a", ["Table 1|Acme", "Deaths|Part A"], "Table 1", "Deaths", (False, True)),
        ("a", ["Table 1", "Acme Ltd."], "Table 1", "", (False, True)),
        ("a", ["Table 1", "Acme|Page 1 of 1"], "Table 1", "Acme", (False, True)),
        ("a", ["Deaths", "Table 1"], "Table 1", "Deaths", (False, True)),
        ("deaths", ["Acme Ltd.|Page 1 of 1"], "", "deaths", (False, True)),
    ],
)
def test_a_guess_is_known_for_one(tmp_path, make, name, head, label, text, doubts):
    title = title_of(make(tmp_path, name, [*head, *TABLE]))
    assert (title.label, title.text, (bool(title.number_doubt), bool(title.text_doubt))) == (label, text, doubts)


@pytest.mark.parametrize(
    "paragraph",
    [
        r"Table 1 Age (Page \chpgn )",
        r"Table 1 Age\tab Page {\field{\*\fldinst PAGE}} of {\field{\*\fldinst NUMPAGES}}",
        r"Table 1 (Page \chpgn  of 3)\line Age",
        r"Table 1\tab Age",
    ],
)
def test_fields_and_tabs_in_a_titles_paragraph(tmp_path, paragraph):
    title = title_of(write(tmp_path, "a.rtf", rtf(paragraph + r"\par" + row("a", "b", "c"))))
    assert (title.label, title.text, title.text_doubt) == ("Table 1", "Age", "")


def emf(*labels):
    records = [struct.pack("<II32x4s44x", 1, 88, b" EMF")]
    for label in labels:
        text = label.encode("utf-16-le")
        records.append(struct.pack("<II36xIII20x", 84, 76 + len(text), len(label), 76, 0) + text)
    return r"{\pict\emfblip " + (b"".join(records) + struct.pack("<II12x", 14, 20)).hex() + "}"


def test_a_figures_title_may_be_inside_its_drawing(tmp_path):
    axes = ["0.5", "1.0", "Days since first dose"] * 12
    inside = title_of(write(tmp_path, "a.rtf", rtf(r"Acme\par" + emf(*axes, "Figure 14.2.1", "Time to Relapse"))))
    assert (inside.label, inside.text, inside.text_doubt) == ("Figure 14.2.1", "Time to Relapse", "")
    guessed = title_of(write(tmp_path, "b.rtf", rtf(emf(*axes, "Time to Relapse, by Treatment"))))
    assert guessed.text == "Time to Relapse, by Treatment" and guessed.text_doubt


def test_a_caption_may_stand_under_a_figure_and_a_mention_is_none(tmp_path):
    axes = "0.5\n" * 22
    assert title_of(write_pdf(tmp_path / "a.pdf", f"{axes}Figure 2: Survival")).label == "Figure 2"
    assert title_of(write_pdf(tmp_path / "b.pdf", f"{axes}Table 2 has the totals")).label == ""


def test_a_wrapped_title_is_whole_and_one_drawn_twice_is_single(tmp_path):
    canvas = Canvas(str(tmp_path / "a.pdf"), pagesize=(400, 400))
    for shift in 0, 0.3:
        canvas.drawString(20 + shift, 380, "Table 1: Treatment-Emergent Adverse Events by System Organ")
        canvas.drawString(20 + shift, 366, "Class")
    canvas.save()
    assert title_of(tmp_path / "a.pdf").text == "Treatment-Emergent Adverse Events by System Organ Class"


def test_only_the_start_of_an_rtf_is_read(tmp_path, monkeypatch):
    monkeypatch.setenv("MODULE5_MAX_TEXT_MB", "0")
    cut_off = rtf(r"Table 1 Age\par" + row("a", "b", "c") * 40)[:-200]
    assert title_of(write(tmp_path, "a.rtf", cut_off)).text == "Age"


@pytest.mark.parametrize("numbers", [["Table 1", "Table 2"], ["16.2.7.1", "16.2.8"], ["TSFAE01:", "TSFAE02:"]])
def test_later_outputs_are_read_as_the_first_is(tmp_path, numbers):
    heads = [[f"{number} Part {n}|Page 1 of 2", "1.5 Hours", *TABLE] for n, number in enumerate(numbers)]
    write_pdf(tmp_path / "in/a.pdf", *("\n".join(map(in_columns, head)) for head in heads))
    built = build(tmp_path)
    assert [title.split(" > ")[-1] for title in built.titles[1:]] == [
        f"{number.rstrip(':')}: Part {n}" for n, number in enumerate(numbers)
    ]
    assert not [finding for finding in built.findings if finding.code.startswith("tlf.")]


def test_a_mention_near_the_head_of_a_later_page_is_no_output(tmp_path):
    path = write_pdf(tmp_path / "a.pdf", "Table 1 Age", "Table 2 has the totals", "Source: Listing 3", "Table 4 Sex")
    outputs = pdf_titles.numbered_outputs(Source.of(path))
    assert [(title.label, page) for title, page in outputs] == [("Table 1", 0), ("Table 4", 3)]


def test_a_turned_page_is_read_as_it_is_shown(tmp_path):
    canvas = Canvas(str(tmp_path / "a.pdf"), pagesize=(612, 792))
    canvas.rotate(90)
    for x, y, text in (50, -50, "Table 1"), (650, -50, "Acme"), (50, -64, "Summary of Age"), (650, -64, "Part A"):
        canvas.drawString(x, y, text)
    canvas.save()
    assert title_of(tmp_path / "a.pdf").text == "Summary of Age"


def test_any_head_gives_a_title_of_its_own_words():
    chance = random.Random(2)
    cells = ["", "Table 1", "Table 2 has it", "14.1.1", "TSFAE01:", "Age of", "by Arm", "Safety Set", "12", "Draft"]
    for _ in range(300):
        blocks = ["".join(chance.choice(cells) + chance.choice("\t\t\n ") for _ in range(n % 4 + 1)) for n in range(5)]
        title = title_in(rows_of_wording(blocks))
        assert all(word in " ".join(blocks) for word in title.text.split())
        assert title.text or title.text_doubt


def test_each_output_of_a_long_file_is_found_at_its_first_page(tmp_path):
    chance = random.Random(1)
    for _ in range(5):
        lengths = [chance.choice([1, 2, 15, 16, 17, 40]) for _ in range(chance.randint(1, 6))]
        heads = [f"Table {n} Age" for n, length in enumerate(lengths, 1) for _ in range(length)]
        heads.insert(chance.randint(1, len(heads)), "Table 99 Deaths")  # even inside another output
        outputs = pdf_titles.numbered_outputs(Source.of(write_pdf(tmp_path / "a.pdf", *heads)))
        assert [page for _, page in outputs] == sorted(map(heads.index, set(heads)))


def differences(built):
    return [item for finding in built.found("tlf.title-differs") for item in finding.items]


def test_the_sheet_is_held_against_the_page(tmp_path):
    titles = {
        "ADVERSE  EVENTS, age >= 65.": False,
        "Adverse Events: Age >= 65 (Safety Population)": False,
        "Adverse Events Age >= 65 - Week 4; ITT Set": False,
        "Adverse Events": True,
        "Adverse Events Age < 65": True,
        "Serious Adverse Events Age >= 65": True,
    }
    for n in range(len(titles)):
        write_pdf(tmp_path / f"in/{n}.pdf", f"Table {n} Adverse Events (Age >= 65)\nWeek 4")
    rows = [["File", "Title"], *([f"{n}.pdf", title] for n, title in enumerate(titles))]
    assert differences(build(tmp_path, toc=write_csv(tmp_path / "titles.csv", rows))) == [
        f"“{title}” ({n}.pdf says “Adverse Events (Age >= 65)”)" for n, title in enumerate(titles) if titles[title]
    ]


def test_an_edit_of_the_contents_is_meant_until_the_page_changes(tmp_path):
    write_pdf(tmp_path / "in/a.pdf", "Table 1 Age", "Table 2 Sex")
    rows = read_xlsx(build(tmp_path).out / "toc.xlsx")
    rows[0]["Title"], rows[1]["Title"] = "Age in Years", ""
    built = build(tmp_path, toc=write_csv(tmp_path / "titles.csv", rows))
    assert built.titles[1:] == ["Tables > Table 1: Age in Years", "Tables > Table 2: Sex"] and not differences(built)
    write_pdf(tmp_path / "in/a.pdf", "Table 1 Weight", "Table 2 Race")
    for _ in range(2):  # giving the sheet back unchanged settles nothing
        built = build(tmp_path, toc=(built.out / "toc.xlsx").replace(tmp_path / "toc.xlsx"))
        assert differences(built) == ["“Age in Years” (a.pdf says “Weight”)", "“Sex” (a.pdf says “Race”)"]


def test_the_sheet_settles_a_guess(tmp_path):
    write_pdf(tmp_path / "in/t_1.pdf", "Acme\nDeaths")
    assert len(build(tmp_path).found("tlf.title-guessed")[0].items) == 2
    sheet = write_csv(tmp_path / "titles.csv", [["Number", "Title"], ["Table 1", "Deaths"]])
    assert not [finding for finding in build(tmp_path, toc=sheet).findings if finding.code.startswith("tlf.")]


@pytest.mark.parametrize(("lines_between", "population"), [(8, "Safety Population"), (9, "")])
def test_a_head_with_no_table_ends_nine_rows_below_its_number(tmp_path, lines_between, population):
    lines = ["Listing 1 Narratives", *["The subject recovered."] * lines_between, "Safety Population"]
    assert title_of(write_pdf(tmp_path / "a.pdf", "\n".join(lines))).population == population


ROW = "01-001  Headache  2024-01-31  MILD"


@pytest.mark.parametrize(
    ("lines", "population"),
    [
        (["Listing 1 Events", *[ROW] * 3], ""),
        (["Listing 1 Events", *[ROW] * 2], "Safety Population"),
        (["Listing 1 Events", *[" ".join(ROW.split())] * 3], "Safety Population"),
        ([*[ROW] * 3, "Listing 1 Events"], "Safety Population"),
    ],
)
def test_a_head_ends_at_a_table_whose_columns_are_two_spaces_apart(tmp_path, lines, population):
    canvas = Canvas(str(tmp_path / "a.pdf"))
    canvas.setFont("Courier", 9)
    for place, line in enumerate([*lines, "Safety Population"]):
        canvas.drawString(72, 700 - 20 * place, line)
    canvas.save()
    title = title_of(tmp_path / "a.pdf")
    assert (title.label, title.population) == ("Listing 1", population)
