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
    rows = [[name, number, title, POPULATION, f"{number.split()[0]}s"] for name, (number, title) in OUTPUTS.items()]
    write_workbook(folder / "titles.xlsx", {"Titles": [["File", "Number", "Title", "Population", "Group"], *rows]})
    treated = [subject for subject in study.subjects if subject.received]
    arms = [[subject for subject in treated if subject.received == arm] for arm in study.design.treatments]

    def counts(label: str, members: set[str]) -> list[str]:
        numbers = [sum(subject.id in members for subject in arm) for arm in arms]
        return [label, *(f"{n} ({100 * n / (len(arm) or 1):.1f}%)" for n, arm in zip(numbers, arms, strict=True))]

    reasons = sorted({subject.study_reason for subject in treated})
    events = [(str(event["AEDECOD"]), str(event["USUBJID"])) for event in adverse_events(study)]
    tables = [
        [
            counts(reason.capitalize() or "Completed", {each.id for each in treated if each.study_reason == reason})
            for reason in reasons
        ],
        [
            ["Mean age (years)", *(f"{mean(each.age for each in arm):.1f}" if arm else "-" for arm in arms)],
            counts("Age \\u8805? 65 years", {each.id for each in treated if each.age >= 65}),
            counts("Female", {each.id for each in treated if each.sex == "F"}),
        ],
        [
            counts(term, {subject for own, subject in events if own == term})
            for term in sorted({term for term, _ in events})
        ],
    ]
    headings = ["", *(f"{name}\\line (N={len(arm)})" for name, arm in zip(study.design.treatments, arms, strict=True))]
    for name, table in zip(OUTPUTS, tables, strict=False):
        (folder / name).write_text(_rtf(*OUTPUTS[name], headings, table))
    _figure(treated, folder / "f-14-1-1.pdf")
    _listing([subject for subject in treated if subject.study_reason], folder / "l-16-2-1.lst")


def _rtf(number: str, title: str, headings: list[str], rows: list[list[str]]) -> str:
    def row(cells: list[str], is_heading: bool = False) -> str:
        border = "\\clbrdrt\\brdrs\\brdrw10\\clbrdrb\\brdrs\\brdrw10" * is_heading
        edges = "".join(f"{border}\\cellx{edge}" for edge in (5160, 7760, 10360, 12960))
        texts = "".join(f"\\pard\\intbl\\sb30\\sa30\\q{'c' if n else 'l'} {cell}\\cell" for n, cell in enumerate(cells))
        return "\\trowd" + "\\trhdr" * is_heading + f"{edges}{texts}\\row\n"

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
    fonts, paper, sites = Fonts(), Paper(), sorted(Counter(each.site.id for each in treated).items())[:16]
    number, title = OUTPUTS[path.name]
    drawn = [
        fonts.at(72, 540, f"{number}: {title}", True, 11),
        fonts.at(72, 524, f"Population: {POPULATION}"),
        rule(72, 720, 120),
    ]
    for n, (site, count) in enumerate(sites):
        x, height = 84 + 630 * n / len(sites), 340 * count / max(count for _, count in sites)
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
    lines = [f"{each.id:22}{each.received:22}{each.days_treated:5}  {each.study_reason}" for each in subjects]
    path.write_text(
        "\n\f".join("\n".join([*head, *lines[start : start + 50]]) for start in range(0, len(lines) or 1, 50))
    )
