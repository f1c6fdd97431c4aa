"""A build's comments as a workbook: a row for each comment or reply."""

from datetime import datetime

from django.utils.timezone import localtime

from submissions.comments.standing import Standing
from submissions.formats.spreadsheets.writer import Cell, workbook_bytes
from submissions.models import Comment

HEADINGS = (
    *("Thread", "State", "Output or finding", "Quoted words", "Comment", "Is a reply", "By", "Name in the PDF"),
    *("Written", "In this build", "File", "Page", "Begun in build", "Page there", "Resolved by", "Resolved"),
)


def comments_workbook(standings: list[Standing]) -> bytes:
    rows = [
        _row(standing, comment, is_reply=position > 0)
        for standing in standings
        for position, comment in enumerate(standing.thread.comments.all())
    ]
    return workbook_bytes({"Comments": [HEADINGS, *rows]})


def _row(standing: Standing, comment: Comment, is_reply: bool) -> list[Cell]:
    thread = standing.thread
    output = standing.output or thread.output
    return [
        thread.pk,
        "Resolved" if thread.resolved else "Open",
        thread.finding.message if thread.finding else standing.title,
        thread.quote,
        comment.text,
        "Yes" if is_reply else "No",
        str(comment.author),
        comment.signed,
        _time(comment.written),
        f"{standing.change.label}. {standing.note}".strip(),
        output.name if output else "",
        standing.page,
        thread.build.number,
        thread.page,
        str(thread.resolved_by or ""),
        _time(thread.resolved),
    ]


def _time(moment: datetime | None) -> str:
    return localtime(moment).strftime("%Y-%m-%d %H:%M %Z") if moment else ""
