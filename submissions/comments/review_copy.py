"""A copy of an output that carries its comments, for people who read in Acrobat."""

from pathlib import Path, PurePosixPath

from django.contrib.auth.models import User
from django.http import FileResponse

from submissions import audit, store
from submissions.builds.control import name_of
from submissions.comments.following import follow
from submissions.comments.standing import Change, Standing
from submissions.comments.threads import signature
from submissions.engine.findings import counted
from submissions.engine.runs import Source
from submissions.formats.pdf.markup.model import NAME_PREFIX, WHOLE_PAGE, Markup, Remark
from submissions.models import Comment, Output
from submissions.readers.pool import read_apart
from submissions.spooling import SpooledFile


def mark_of(output: Output) -> str:
    """By which a commented copy is known again. Two builds may have an output with the same bytes."""
    return f"{output.sha256} build {output.build.number}"


def as_remark(comment: Comment) -> Remark:
    return Remark(f"{NAME_PREFIX}comment-{comment.pk}", signature(comment), comment.text, comment.written)


def review_copy(output: Output, user: User) -> FileResponse:
    build = output.build
    standings = follow(build)
    markups = [_markup(standing) for standing in standings if standing.output == output]
    unplaced = [standing for standing in standings if not standing.output and not standing.thread.resolved]
    source = Source(store.checked_path(output.sha256, output.name), output.name)
    name = f"REVIEW COPY not for submission - {PurePosixPath(output.name).stem} - build {build.number}.pdf"
    file = SpooledFile(name, "application/pdf", None)  # which removes itself when the response closes it
    target = Path(file.temporary_file_path())
    read_apart(_write, source, target, [_notice(output, len(unplaced)), *markups], mark_of(output), is_slow=True)
    audit.record(user, build.deliverable, "Downloaded a review copy", f"{name_of(build)}: {output.name}")
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/pdf")


def _notice(output: Output, unplaced: int) -> Markup:
    """It tells the reader what the file is, and tells a build that is given it as an input."""
    text = (
        f"Review copy of {output.name}, build {output.build.number}. Not for submission. "
        "Comment and reply here, save, and upload the file on the build's Comments page."
    )
    if unplaced:
        text += f" That page has {counted(unplaced, 'open comment')} with no known place in a page of this build."
    return Markup(1, WHOLE_PAGE, "Text", Remark(f"{NAME_PREFIX}notice", "Module5", text))


def _markup(standing: Standing) -> Markup:
    thread = standing.thread
    first, *replies = map(as_remark, thread.comments.all())
    if standing.change != Change.HERE:
        text = f"Begun in build {thread.build.number}. In this build: {standing.change.label.lower()}."
        replies.append(Remark(f"{NAME_PREFIX}place-{thread.pk}", "Module5", text))
    if thread.resolved:
        name = str(thread.resolved_by)
        text = f"Completed set by {name}"
        replies.append(Remark(f"{NAME_PREFIX}state-{thread.pk}", name, text, thread.resolved, "Completed"))
    kind = "Text" if not standing.shares else "Highlight" if thread.quote else "Square"
    return Markup(standing.page or 1, standing.area or WHOLE_PAGE, kind, first, replies)


def _write(source: Source, target: Path, markups: list[Markup], mark: str) -> None:
    """In a reader."""
    from submissions.formats.pdf.markup.writing import write_review_copy

    write_review_copy(source, target, markups, mark)
