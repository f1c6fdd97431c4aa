"""The synthetic study's annotated CRF, laid out as Rave prints one, and its visit-form matrix."""

from pathlib import Path
from typing import NamedTuple

from pikepdf import Array, Dictionary, Name, Object

from acrf.engine.domains.labels import STANDARD
from submissions.example.study import SPONSOR, STUDYID, VISITS, ExampleStudy
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper, rule
from submissions.formats.pdf.joining.binder import Binder
from submissions.formats.spreadsheets.writer import Rows, write_workbook


class ExampleForm(NamedTuple):
    folders: list[str]
    domains: str
    questions: str  # each with its annotation, as "Sex=SEX; Race=RACE"


EVERY, LOGS = list(VISITS), ["Logs"]
FORMS = {
    "Visit Date": ExampleForm(EVERY, "SV", "Date of visit=SVSTDTC; Was the visit done?=SVOCCUR"),
    "Informed Consent and Demographics": ExampleForm(
        EVERY[:1],
        "DM DS",
        "Date of consent=DSSTDTC; Year of birth=BRTHDTC; Sex=SEX; Race=RACE",
    ),
    "Eligibility": ExampleForm(EVERY[:1], "IE", "Criterion not met=IETESTCD; Category=IECAT"),
    "Medical History": ExampleForm(EVERY[:1], "MH", "Condition=MHTERM; Start date=MHSTDTC; Ongoing?=MHENRF"),
    "Vital Signs": ExampleForm(
        EVERY,
        "VS",
        "Date=VSDTC; Position=VSPOS; Systolic pressure=VSORRES; Diastolic pressure=VSORRES; Pulse=VSORRES",
    ),
    "12-Lead ECG": ExampleForm([EVERY[0], EVERY[-1]], "EG", "Date=EGDTC; QTcF interval=EGORRES"),
    "Central Laboratory Samples": ExampleForm(EVERY, "LB", "Date of sample=LBDTC; Fasting?=LBFAST"),
    "Study Drug Administration": ExampleForm(EVERY[1:-1], "EX", "First dose=EXSTDTC; Last dose=EXENDTC; Dose=EXDOSE"),
    "End of Study": ExampleForm(EVERY[-1:], "DS", "Status=DSDECOD; Date=DSSTDTC; Reason=DSTERM"),
    "Adverse Events": ExampleForm(
        LOGS,
        "AE",
        "Event=AETERM; Start date=AESTDTC; End date=AEENDTC; Severity=AESEV; Serious?=AESER; "
        "Related to study drug?=AEREL; Action taken=AEACN; Outcome=AEOUT",
    ),
    "Concomitant Medications": ExampleForm(
        LOGS,
        "CM",
        "Medication=CMTRT; Indication=CMINDC; Start date=CMSTDTC; End date=CMENDTC",
    ),
    "Protocol Deviations": ExampleForm(LOGS, "DV", "Deviation=DVTERM; Category=DVCAT; Date=DVSTDTC"),
}
QUESTIONS_PER_PAGE = 6
PAPER = Paper(landscape=False)


def write(study: ExampleStudy, folder: Path) -> None:
    fonts = Fonts()
    binder = Binder(PAPER, fonts, STUDYID)
    cover = [(f"{STUDYID}: Case Report Form", 20), (study.design.title, 9), (SPONSOR, 9)]
    binder.fill(
        binder.add_page(),
        DrawnPage.of("".join(fonts.at(72, 520 - 30 * n, text, size=size) for n, (text, size) in enumerate(cover))),
    )
    for name, form in FORMS.items():
        questions = [question.split("=") for question in form.questions.split("; ")]
        for start in range(0, len(questions), QUESTIONS_PER_PAGE):
            domains = form.domains.split() if start == 0 else []
            _page(binder, name, domains, questions[start : start + QUESTIONS_PER_PAGE])
    write_workbook(folder / "crf/visit-form-matrix.xlsx", {"Matrix": _matrix()})
    binder.close().save(folder / "crf/annotated-crf.pdf", deterministic_id=True)


def _page(binder: Binder, form: str, domains: list[str], questions: list[list[str]]) -> None:
    header = [f"Project Name: {STUDYID}", f"Form: {form}", "Generated On: 08 Jan 2024 09:30:00"]
    drawn = [binder.fonts.at(72, 710 - 15 * n, line, True, 11) for n, line in enumerate(header)]
    notes = [_annotation(binder, 72 + 150 * n, 728, f"{code} ({STANDARD[code]})") for n, code in enumerate(domains)]
    for n, (question, variable) in enumerate(questions):
        y = 640 - 44 * n
        drawn += [rule(72, 540, y + 26), binder.fonts.at(72, y, question, size=11), f"400 {y - 5} 140 18 re S\n"]
        notes.append(_annotation(binder, 320, y - 4, variable))
    binder.fill(binder.add_page(), DrawnPage.of("".join(drawn)))
    binder.pages[-1].Annots = Array(notes)


def _annotation(binder: Binder, x: float, y: float, text: str) -> Object:
    pdf, width = binder.pdf, round(binder.fonts.width(text, size=10)) + 8
    box = f"0.75 1 1 rg 0.5 0.5 {width - 1} 15 re B 0 g {binder.fonts.at(4, 4.5, text, size=10)}"
    look = pdf.make_stream(box.encode(), Subtype=Name.Form, BBox=[0, 0, width, 16], Resources=binder.pages[0].Resources)
    note = Dictionary(Type=Name.Annot, Subtype=Name.FreeText, Contents=text, Rect=[x, y, x + width, y + 16], F=4)
    note.DA, note.AP = "/Helv 10 Tf 0 g", Dictionary(N=look)
    return pdf.make_indirect(note)


def _matrix() -> Rows:
    folders = [*LOGS, *EVERY]
    return [
        [f"{STUDYID} VISIT FORM MATRIX", *[""] * len(folders)],
        ["Folder Name", *folders],
        ["Folder Sequence", *range(1, len(folders) + 1)],
        ["Visit Calendar: Target", "Not in", *VISITS.values()],
        ["Form Name", *[""] * len(folders)],
        *([name, *("X" if folder in form.folders else "" for folder in folders)] for name, form in FORMS.items()),
    ]
