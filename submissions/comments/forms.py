"""What a comment's form says, turned into the step that it asks for."""

from typing import TypeVar

from django.db.models import Model, QuerySet

from submissions.builds.previews import count_pages
from submissions.comments import threads
from submissions.comments.places import quotes_at
from submissions.comparing.model import Area
from submissions.engine.runs import Source
from submissions.models import Build, Output, Thread
from submissions.permissions import UserRequest
from submissions.readers.pool import read_apart
from submissions.storable import storable

Row = TypeVar("Row", bound=Model)


def number_in(text: str) -> int:
    """0, which no row and no page has, for anything else."""
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def _chosen(rows: QuerySet[Row], number: str, what: str) -> Row:
    row = rows.filter(pk=number_in(number)).first()
    if row is None:
        raise threads.refusal(f"That {what} is not of this build. Load the page again.")
    return row


def answer(request: UserRequest, build: Build) -> Thread:
    """Words that were typed before pressing Resolve or Reopen are kept, as a reply."""
    thread = _chosen(build.deliverable.threads.all(), request.POST.get("thread", ""), "comment")
    action = request.POST.get("action")
    text = request.POST.get("text", "")
    if text.strip() or action not in ("resolve", "reopen"):
        threads.reply(thread, threads.typed(request.user, text), build)
    if action == "resolve":
        threads.resolve(thread, request.user)
    elif action == "reopen":
        threads.reopen(thread, request.user)
    return thread


def begin_on_finding(request: UserRequest, build: Build) -> Thread:
    finding = _chosen(build.findings.all(), request.POST.get("finding", ""), "finding")
    comment = threads.typed(request.user, request.POST.get("text", ""))
    return threads.begin(Thread(build=build, finding=finding), comment)


def begin_on_page(request: UserRequest, output: Output) -> Thread:
    comment = threads.typed(request.user, request.POST.get("text", ""))
    page = number_in(request.POST.get("page", ""))
    area = _area(request.POST.get("area", ""))
    source = Source(output.local_path, output.name)
    if not 1 <= page <= read_apart(count_pages, source):
        raise threads.refusal(f"{output.name} has no such page.")
    [quote] = read_apart(quotes_at, source, [(page, area)])
    fields = area._asdict() if area else None
    thread = Thread(build=output.build, output=output, page=page, area=fields, quote=storable(quote))
    return threads.begin(thread, comment)


def _area(shares: str) -> Area | None:
    """Takes 0.1,0.2,0.5,0.25; blank is the whole page."""
    if not shares:
        return None
    try:
        area = Area(*map(float, shares.split(",")))
    except (TypeError, ValueError):
        area = None
    if not area or not (0 <= area.left <= area.right <= 1 and 0 <= area.top <= area.bottom <= 1):
        raise threads.refusal("That place is not on the page. Mark it again.")
    return area
