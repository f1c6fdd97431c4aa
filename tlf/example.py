"""The synthetic study's tables, listing and figure, and their titles sheet."""

from collections import Counter
from pathlib import Path
from statistics import mean

import pikepdf

from submissions.example.records import adverse_events
from submissions.example.study import SPONSOR, STUDYID, ExampleStudy, Subject
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper, rule
from submissions.formats.spreadsheets.writer import write_workbook

OUTPUTS = {
    "t-14-1-1.rtf": ("Table 14.1.1", "Subject Disposition"),
    "t-14-1-2.rtf": ("Table 14.1.2", "Demographics"),
    "t-14-3-1.rtf": ("Table 14.3.1", "Adverse Events by Preferred Term"),
    "f-14-1-1.pdf": ("Figure 14.1.1", "Subjects Treated by Site"),
    "l-16-2-1.lst": ("Listing 16.2.1", "Discontinued Subjects"),
}
POPULATION = "Safety"


def write(study: ExampleStudy, folder: Path) -> None:
    folder = folder / "outputs"
    _titles(folder / "titles.xlsx")
    treated = [subject for subject in study.subjects if subject.received]
    arms = [[subject for subject in treated if subject.received == arm] for arm in study.design.treatments]
    tables = [_disposition(treated, arms), _demographics(treated, arms), _events_by_term(study, arms)]
    headings = ["", *(f"{name}\\line (N={len(arm)})" for name, arm in zip(study.design.treatments, arms, strict=True))]
    for name, table in zip(OUTPUTS, tables, strict=False):
        (folder / name).write_text(_rtf(*OUTPUTS[name], headings, table), encoding="utf-8", newline="\n")
    _figure(treated, folder / "f-14-1-1.pdf")
    _listing([subject for subject in treated if subject.study_reason], folder / "l-16-2-1.lst")


def _titles(path: Path) -> None:
    rows = [[name, number, title, POPULATION, f"{number.split()[0]}s"] for name, (number, title) in OUTPUTS.items()]
    write_workbook(path, {"Titles": [["File", "Number", "Title", "Population", "Group"], *rows]})


def _counts(label: str, subject_ids: set[str], arms: list[list[Subject]]) -> list[str]:
    cells = [label]
    for arm in arms:
        count = len([subject for subject in arm if subject.id in subject_ids])
        cells.append(f"{count} ({100 * count / (len(arm) or 1):.1f}%)")
    return cells


def _disposition(treated: list[Subject], arms: list[list[Subject]]) -> list[list[str]]:
    rows = []
    for reason in sorted({subject.study_reason for subject in treated}):
        subject_ids = {subject.id for subject in treated if subject.study_reason == reason}
        rows.append(_counts(reason.capitalize() or "Completed", subject_ids, arms))
    return rows


def _demographics(treated: list[Subject], arms: list[list[Subject]]) -> list[list[str]]:
    mean_ages = [f"{mean(subject.age for subject in arm):.1f}" if arm else "-" for arm in arms]
    return [
        ["Mean age (years)", *mean_ages],
        _counts("Age \\u8805? 65 years", {subject.id for subject in treated if subject.age >= 65}, arms),
        _counts("Female", {subject.id for subject in treated if subject.sex == "F"}, arms),
    ]


def _events_by_term(study: ExampleStudy, arms: list[list[Subject]]) -> list[list[str]]:
    subjects_by_term: dict[str, set[str]] = {}
    for event in adverse_events(study):
        subjects_by_term.setdefault(str(event["AEDECOD"]), set()).add(str(event["USUBJID"]))
    return [_counts(term, subjects_by_term[term], arms) for term in sorted(subjects_by_term)]


def _rtf(number: str, title: str, headings: list[str], rows: list[list[str]]) -> str:
    def row(cells: list[str], is_heading: bool = False) -> str:
        border = "\\clbrdrt\\brdrs\\brdrw10\\clbrdrb\\brdrs\\brdrw10" if is_heading else ""
        edges = "".join(f"{border}\\cellx{edge}" for edge in (5160, 7760, 10360, 12960))
        texts = "".join(f"\\pard\\intbl\\sb30\\sa30\\q{'c' if n else 'l'} {cell}\\cell" for n, cell in enumerate(cells))
        repeats = "\\trhdr" if is_heading else ""
        return f"\\trowd{repeats}{edges}{texts}\\row\n"

    page = "Page {\\field{\\*\\fldinst PAGE}} of {\\field{\\*\\fldinst NUMPAGES}}"
    return (
        "{\\rtf1\\ansi\\deff0{\\fonttbl{\\f0\\fmodern Courier "
        "New;}}\\paperw15840\\paperh12240\\landscape\\margl1440\\margr1440\\headery1200\n"
        f"{{\\header\\fs18\\pard\\tqr\\tx12960 Protocol: {STUDYID}\\tab {page}\\par"
        f"\\pard\\qc {number}\\par {title}\\par Population: {POPULATION}\\par\\par}}\n"
        f"{{\\footer\\fs18\\pard {SPONSOR} All data are synthetic.\\par}}\\fs18\n"
        f"{row(headings, True)}{''.join(map(row, rows))}\\pard\\par}}\n"
    )


def _figure(treated: list[Subject], path: Path) -> None:
    fonts = Fonts()
    paper = Paper()
    sites = sorted(Counter(subject.site.id for subject in treated).items())[:16]
    number, title = OUTPUTS[path.name]
    drawn = [
        fonts.at(72, 540, f"{number}: {title}", True, 11),
        fonts.at(72, 524, f"Population: {POPULATION}"),
        rule(72, 720, 120),
    ]
    for n, (site, count) in enumerate(sites):
        x = 84 + 630 * n / len(sites)
        height = 340 * count / max(count for _, count in sites)
        drawn += [
            f"0.2 0.4 0.7 rg {x:.1f} 120 26 {height:.1f} re f 0 g ",
            fonts.at(x + 3, 106, site),
            fonts.at(x + 7, 126 + height, str(count)),
        ]
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page(page_size=(paper.width, paper.height))
        page.Contents, page.Resources = pdf.make_stream("".join(drawn).encode()), fonts.resources(pdf)
        pdf.save(path, deterministic_id=True)


def _listing(subjects: list[Subject], path: Path) -> None:
    head = [f"Protocol: {STUDYID}", ": ".join(OUTPUTS[path.name]), f"Population: {POPULATION}", ""]
    head += [f"{'Subject':22}{'Treatment':22}{'Days':>5}  Reason", "-" * 76]
    lines = [
        f"{subject.id:22}{subject.received:22}{subject.days_treated:5}  {subject.study_reason}" for subject in subjects
    ]
    path.write_text(
        "\n\f".join("\n".join([*head, *lines[start : start + 50]]) for start in range(0, len(lines) or 1, 50)),
        encoding="utf-8",
        newline="\n",
    )
