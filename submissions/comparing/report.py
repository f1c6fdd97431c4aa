"""The report to pass on: one HTML file, with no script, that fetches nothing."""

import base64
import io
from collections.abc import Iterator, Sequence
from html import escape
from itertools import islice

from PIL import Image, ImageDraw

from submissions.comparing import summary
from submissions.comparing.comparison import Change, Comparison
from submissions.comparing.matching import PagePair, Status
from submissions.comparing.model import Area
from submissions.comparing.rows import RowDifferences
from submissions.engine.findings import counted
from submissions.engine.runs import Source
from submissions.formats.pdf.reading.pictures import page_picture

MOST_PAIRS = 100
MOST_PICTURE_BYTES = 12_000_000
MOST_DETAILED = 500  # changes
MOST_CELLS = 300  # of one table
LONGEST = 400  # characters of one value
WIDTH = 1300  # pixels
RED, GREEN = (200, 30, 30), (0, 125, 60)
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; margin: 1.5rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem } h2 { font-size: 1.1rem; border-top: 1px solid #c8ced6; margin-top: 2rem; padding-top: 1rem }
table { border-collapse: collapse } th, td { text-align: left; vertical-align: top; padding: .2rem 1.2rem .2rem 0 }
tr { border-bottom: 1px solid #e1e5ea } th { white-space: nowrap } pre { white-space: pre-wrap }
.pair { display: grid; grid-template-columns: 1fr 1fr; gap: 1rem; break-inside: avoid }
figure { margin: 0 } figcaption, .quiet { color: #525c6b } img { width: 100%; border: 1px solid #c8ced6 }
del { background: #fde3e3; text-decoration: none } ins { background: #dcf5e3; text-decoration: none }
@media (max-width: 700px) { .pair { grid-template-columns: 1fr } }
"""
Pictures = dict[tuple[int, PagePair], str]  # by the change's id, and the pair of pages


def report(comparison: Comparison) -> bytes:
    pictures = _pictures(comparison)
    detailed = comparison.changes[:MOST_DETAILED]
    page = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>What changed</title><style>{STYLE}</style><h1>What changed</h1>",
        f"<p>Old: {_text(comparison.old_name)}<br>New: {_text(comparison.new_name)}</p>",
        f"<p><strong>{summary.outcome(comparison)}</strong></p>",
    ]
    if comparison.ignored:
        page.append(f'<p class="quiet">Ignored, with others like them: {escape("; ".join(comparison.ignored))}.</p>')
    page.append("<table>")
    for number, change in enumerate(detailed):
        page.append(f'<tr><th>{change.status.capitalize()}<td><a href="#change-{number}">{_text(change.name)}</a>')
    page += ["</table>", _left_out(len(comparison.changes) - len(detailed), "more change")]
    for number, change in enumerate(detailed):
        page.append(f'<h2 id="change-{number}">{change.status.capitalize()}: {_text(change.name)}</h2>')
        page += _details(change, pictures)
    return "\n".join([*page, "</html>"]).encode(errors="replace")


def _text(text: str) -> str:
    return escape(text if len(text) <= LONGEST else f"{text[:LONGEST]}…")


def _left_out(count: int, noun: str) -> str:
    return f'<p class="quiet">Not shown here: {counted(count, noun)}. See changes.json.</p>' if count > 0 else ""


def _details(change: Change, pictures: Pictures) -> Iterator[str]:
    yield from (f"<p>{_text(note)}</p>" for note in change.notes)
    shown = [pair for pair in change.pages if (id(change), pair) in pictures]
    for pair in shown:
        yield f'<p>{_text(summary.page_words(change, pair))}</p><div class="pair">{pictures[id(change), pair]}</div>'
    yield _left_out(len(change.pages) - len(shown), "page")
    if change.rows and change.rows.rows:
        yield from _rows(change.rows)
    if change.lines:
        yield "<pre>" + "\n".join(map(_line, change.lines)) + "</pre>"
    if change.status == Status.CHANGED and not (change.notes or change.pages or change.rows or change.lines):
        yield '<p class="quiet">This file is compared as a whole. Open both to see where they differ.</p>'


def _line(line: str) -> str:
    tag = {"+": "ins", "-": "del"}.get(line[:1], "span")
    return f"<{tag}>{_text(line)}</{tag}>"


def _rows(rows: RowDifferences) -> Iterator[str]:
    yield f"<p>{_text(summary.row_counts(rows))}</p><table><tr><th>Row<th>Status<th>Column<th>Old<th>New"
    cells = [(row, cell) for row in rows.rows for cell in row.cells]
    for row, cell in cells[:MOST_CELLS]:
        name = _text(summary.row_name(row)) if cell is row.cells[0] else ""
        yield (
            f"<tr><td>{name}<td>{row.status if name else ''}<td>{_text(cell.column)}"
            f"<td><del>{_text(cell.old)}</del><td><ins>{_text(cell.new)}</ins>"
        )
    yield "</table>" + _left_out(len(cells) - MOST_CELLS, "more cell")


def _pictures(comparison: Comparison) -> Pictures:
    pictures, size = {}, 0
    for change, pair in islice(comparison.in_turns(), MOST_PAIRS):
        old = comparison.old[change.match.old.file] if change.match.old else None
        new = comparison.new[change.match.new.file] if change.match.new else None
        marks = change.marks.get(pair)
        both = _figure("Old", old, pair.old, marks.old.areas if marks else [], RED)
        both += _figure("New", new, pair.new, marks.new.areas if marks else [], GREEN)
        size += len(both)
        if size > MOST_PICTURE_BYTES:
            break
        pictures[id(change), pair] = both
    return pictures


def _figure(side: str, source: Source | None, page: int | None, areas: Sequence[Area], color: tuple[int, ...]) -> str:
    if source is None or page is None:
        return f"<figure><figcaption>{side}: no such page</figcaption></figure>"
    picture = Image.open(io.BytesIO(page_picture(source.path, page - 1, WIDTH))).convert("RGB")
    pen = ImageDraw.Draw(picture, "RGBA")
    width, height = picture.size
    for area in areas:
        corners = (area.left * width, area.top * height, area.right * width, area.bottom * height)
        pen.rectangle(corners, fill=(*color, 45), outline=(*color, 255), width=2)
    file = io.BytesIO()
    picture.save(file, "WEBP", quality=70, method=1)
    caption = f"{side}, page {page:,}"
    data = base64.b64encode(file.getvalue()).decode()
    return (
        f'<figure><figcaption>{caption}</figcaption><img alt="{caption}" src="data:image/webp;base64,{data}"></figure>'
    )
