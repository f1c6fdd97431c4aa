"""The report as files to pass on: a page that needs nothing else, and a workbook with every item."""

from html import escape
from importlib.resources import files

from submissions.checks.package.report import Group, Report, Section
from submissions.formats.spreadsheets.writer import Cell, workbook_bytes

TITLE = "Submission check report"
QUESTION = "Would FDA receive it?"


def page_of(report: Report) -> bytes:
    style = (files("submissions.checks.package") / "report.css").read_text(encoding="utf-8")
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _element("title", f"{TITLE}: {report.subject}" if report.subject else TITLE),
        f"<style>\n{style}</style>\n</head>\n<body>",
        _element("h1", TITLE),
        _element("p", report.subject and f"Checked: {report.subject}"),
        *_verdict(report),
        *(line for section in report.sections for line in _section(section)),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, lines)).encode(errors="replace")


def _element(tag: str, text: str, style: str = "") -> str:
    """One with no text is left out."""
    if not text:
        return ""
    attribute = f' class="{style}"' if style else ""
    return f"<{tag}{attribute}>{escape(text)}</{tag}>"


def _verdict(report: Report) -> list[str]:
    verdict = report.verdict
    rejections = [_element("li", _rejection(group)) for group in report.rejections]
    return [
        _element("h2", QUESTION),
        f'<div class="verdict {verdict.tone}">',
        _element("p", verdict.answer, "answer"),
        _element("p", verdict.reason),
        *(["<ul>", *rejections, "</ul>"] if rejections else []),
        _element("p", f"In all: {report.summary}"),
        "</div>",
        _element("p", verdict.backbone, "quiet"),
        _element("p", report.scope, "quiet"),
    ]


def _rejection(group: Group) -> str:
    return f"{group.sentence} FDA {group.fda}; see {group.number} under What must change."


def _section(section: Section) -> list[str]:
    advice = section.advice if section.groups else "Nothing."
    groups = [line for group in section.groups for line in _group(group, section)]
    return [_element("h2", section.title), _element("p", advice, "quiet advice"), *groups]


def _group(group: Group, section: Section) -> list[str]:
    about = [group.topic, group.folder and f"in {group.folder}", group.fda and f"FDA {group.fda}", group.code]
    return [
        f'<section class="{section.severity}">',
        _element("h3", f"{group.number}. {group.statement}"),
        _element("p", " · ".join(filter(None, about)), "quiet"),
        *_places(group),
        _element("p", group.rest, "quiet"),
        _element("p", group.remedy and f"What to do: {group.remedy}"),
        "</section>",
    ]


def _places(group: Group) -> list[str]:
    places = group.first_places
    if not any(place.lines for place in places):
        return [_element("p", ", ".join(place.file for place in places), "files")]
    rows = []
    for place in places:
        file = escape(place.file).replace("/", "/<wbr>")
        lines = "".join(_element("div", line) for line in place.lines)
        rows.append(f'<tr><td class="files">{file}</td><td>{lines}</td></tr>')
    return ["<table>", *rows, "</table>"]


def workbook_of(report: Report) -> bytes:
    sheets = {"Summary": _summary_rows(report), "Findings": _finding_rows(report)}
    return workbook_bytes(sheets | {section.title: _item_rows(section) for section in report.sections})


def _summary_rows(report: Report) -> list[list[Cell]]:
    verdict = report.verdict
    rejections: list[list[Cell]] = [["Rejection", _rejection(group)] for group in report.rejections]
    rows: list[list[Cell]] = [
        ["Checked", report.subject],
        [QUESTION, f"{verdict.answer} {verdict.reason}"],
        *rejections,
        ["In all", report.summary],
        ["Left to the publisher", verdict.backbone],
        ["Not checked", report.scope],
    ]
    return [[TITLE, "Result"], *(row for row in rows if row[1])]


def _finding_rows(report: Report) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["No.", "Section", "Finding", "Files", "What to do", "Rejects", "FDA's number", "Code"]]
    for section in report.sections:
        for group in section.groups:
            count = len({place.file for place in group.places})
            rejects = "Yes" if group.rejects else "No"
            rows.append(
                [group.number, section.title, group.statement, count, group.remedy, rejects, group.fda, group.code]
            )
    return rows


def _item_rows(section: Section) -> list[list[Cell]]:
    """A row for each item. The place of a finding with several is that of its first, so it is left out."""
    rows: list[list[Cell]] = [["No.", "Finding", "File", "Item"]]
    for group in section.groups:
        for place in group.places:
            rows += [[group.number, group.statement, place.file, item] for item in place.items or [place.within]]
    return rows
