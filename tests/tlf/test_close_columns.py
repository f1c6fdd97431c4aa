"""Two spaces part a listing's columns, and often the parts of a title or by-line too."""

from reportlab.pdfgen.canvas import Canvas

from submissions.engine.runs import Source
from tlf.engine.plan.pdf_titles import pdf_title

RECORDS = [f"01-00{subject}  Headache  2024-01-31  MILD" for subject in range(6)]


def title_of(folder, lines):
    canvas = Canvas(str(folder / "t.pdf"), pagesize=(792, 612))
    text = canvas.beginText(72, 540)
    text.setFont("Courier", 9)
    text.textLines(lines)
    canvas.drawText(text)
    canvas.save()
    return pdf_title(Source.of(folder / "t.pdf"), "t")


def test_titles_and_by_lines_with_narrow_gaps_do_not_end_the_head(tmp_path):
    head = [
        "Listing 16.2.9",
        "Vital Signs",
        "Part A:  Dose Escalation.  Cohort 1,  Fasted",
        "Site: 101  Investigator: Smith  Country: USA  Region: NA",
        "Treatment=Placebo  Sex=F  Age Group=<65  Race=WHITE",
        "Safety Population",
    ]
    assert title_of(tmp_path, head + RECORDS).population == "Safety Population"


def test_records_with_narrow_gaps_end_the_head(tmp_path):
    title = title_of(tmp_path, ["Listing 16.2.7", "Adverse Events", *RECORDS])
    assert [line[:6] for line in title.lines if "Headache" in line] == ["01-000", "01-001"]
