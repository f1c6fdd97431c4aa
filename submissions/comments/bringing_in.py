"""Taking the comments of a commented PDF into the deliverable's threads."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field, replace

from django.contrib.auth.models import User

from submissions import audit
from submissions.builds.control import name_of
from submissions.comments import threads
from submissions.comments.commented_copy import read_copy
from submissions.comments.review_copy import as_remark
from submissions.comparing.model import Area
from submissions.engine.findings import counted
from submissions.engine.runs import Source
from submissions.formats.pdf.markup.model import NAME_PREFIX, WHOLE_PAGE, Markup, Remark
from submissions.models import Build, Comment, Output, Thread
from submissions.storable import storable, storable_name

HALF = 32  # of `Comment.annotation`: the first half tells which annotation it was, and the second what it said
RESOLVING, REOPENING = ("Completed", "Cancelled"), ("None", "Rejected")
# The marks whose meaning is not in their note.
MEANINGS = {
    "StrikeOut": "Struck out",
    "Caret": "Text to insert",
    "Redact": "Marked for redaction",
    "Stamp": "Stamp",
    "FileAttachment": "Attached file, not kept",
    "Sound": "Recording, not kept",
}


@dataclass
class Receipt:
    file: str
    output: Output
    comments: int = 0
    replies: int = 0
    resolved: int = 0
    reopened: int = 0
    left: Counter[str] = field(default_factory=Counter)

    def __str__(self) -> str:
        taken = f"{counted(self.comments, 'new comment')} and {counted(self.replies, 'reply', 'replies')}"
        told = [f"{self.file} is a copy of {self.output.name}, build {self.output.build.number}. Taken: {taken}."]
        if self.resolved or self.reopened:
            told.append(f"By their status in the PDF, {self.resolved} resolved and {self.reopened} reopened.")
        if self.left:
            told.append(f"Left: {'; '.join(f'{what} ({count:,})' for what, count in self.left.items())}.")
        return " ".join(told)


def bring_in(copy: Source, build: Build, user: User) -> Receipt:
    """All of the file's comments, or none."""
    copy = replace(copy, name=storable_name(copy.name))
    output, commented = read_copy(copy, build)
    receipt = Receipt(copy.name, output, left=commented.left)
    with threads.one_at_a_time(build.deliverable):
        intake = _Intake(receipt, build, user)
        for markup, quote in zip(commented.markups, commented.quotes, strict=True):
            intake.take(markup, quote)
        subject = f"{name_of(output.build)}: {output.name}"
        audit.record(user, build.deliverable, "Uploaded a commented copy", subject, [("Receipt", "", receipt)])
    return receipt


class _Intake:
    def __init__(self, receipt: Receipt, build: Build, user: User):
        self.receipt = receipt
        self.build = build
        self.user = user
        self.resolver = threads.Resolver(user, build.deliverable)
        comments = list(
            Comment.objects.filter(thread__deliverable=build.deliverable).select_related("thread", "author")
        )
        self.written_out = {as_remark(comment).name: comment for comment in comments}
        self.threads_by_origin = {comment.annotation[:HALF]: comment.thread for comment in comments}
        self.taken = {comment.annotation for comment in comments}

    def take(self, markup: Markup, quote: str) -> None:
        remarks = [markup.first, *markup.replies]
        if markup.is_in_original:
            self.receipt.left["the document's own annotations"] += 1
            remarks = markup.replies
        new_remarks = [remark for remark in remarks if self._is_new(remark, markup)]
        thread = self._known_thread(remarks, markup)
        for remark in new_remarks:
            comment = self._comment(remark, markup)
            if thread:
                threads.reply(thread, comment, self.build)
                self.receipt.replies += 1
            else:
                thread = threads.begin(self._new_thread(markup, quote), comment)
                self.receipt.comments += 1
            self.threads_by_origin[comment.annotation[:HALF]] = thread
            self.taken.add(comment.annotation)
        if thread and new_remarks:
            self._follow_state(thread, new_remarks)

    def _is_new(self, remark: Remark, markup: Markup) -> bool:
        """One of ours counts as new if its words were changed in the copy."""
        ours = self.written_out.get(remark.name)
        is_edited = ours is not None and ours.text.split() != remark.text.split()
        if remark.name.startswith(NAME_PREFIX) and not is_edited:
            self.receipt.left["notes that Module5 wrote into the copy"] += 1
            return False
        if self._fingerprint(remark, markup) in self.taken:
            self.receipt.left["comments that were brought in before"] += 1
            return False
        return True

    def _known_thread(self, remarks: list[Remark], markup: Markup) -> Thread | None:
        for remark in remarks:
            if ours := self.written_out.get(remark.name):
                return ours.thread
            if thread := self.threads_by_origin.get(self._fingerprint(remark, markup)[:HALF]):
                return thread
        return None

    def _fingerprint(self, remark: Remark, markup: Markup) -> str:
        """Not every program names its annotations, and some use a name again in every file."""
        place = [round(share, 2) for share in markup.box]
        which = [remark.name, remark.author] if remark.name else [remark.author, markup.kind, place, remark.text]
        origin = [self.receipt.output.sha256, markup.page, which]
        return _half_digest(origin) + _half_digest([remark.text.split(), remark.state])

    def _comment(self, remark: Remark, markup: Markup) -> Comment:
        is_ours = remark.name in self.written_out
        text = f"Reworded in the PDF: {remark.text}" if is_ours else _words_of(remark, markup)
        signed = "" if is_ours else storable_name(remark.author)
        fingerprint = self._fingerprint(remark, markup)
        return Comment(author=self.user, text=storable(text), signed=signed, annotation=fingerprint)

    def _new_thread(self, markup: Markup, quote: str) -> Thread:
        output = self.receipt.output
        area = None if markup.box == WHOLE_PAGE else Area(*markup.box)._asdict()
        return Thread(build=output.build, output=output, page=markup.page, area=area, quote=storable(quote))

    def _follow_state(self, thread: Thread, remarks: list[Remark]) -> None:
        """The last status counts, as far as the uploader could have set it here."""
        states = [remark.state for remark in remarks if remark.state in RESOLVING + REOPENING]
        if not states:
            return
        if states[-1] in REOPENING and thread.resolved:
            threads.reopen(thread, self.user)
            self.receipt.reopened += 1
        elif states[-1] in RESOLVING and not thread.resolved:
            if self.resolver.may_resolve(thread):
                threads.resolve(thread, self.user)
                self.receipt.resolved += 1
            else:
                self.receipt.left["comments that stay open until a reviewer resolves them, whatever their status"] += 1


def _words_of(remark: Remark, markup: Markup) -> str:
    if remark.state:
        return f"Set the status to {remark.state}."
    meaning = MEANINGS.get(markup.kind) if remark is markup.first else None
    if meaning:
        return f"[{meaning}] {remark.text}".strip()
    return remark.text or "[Marked, with no note]"


def _half_digest(values: list[object]) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:HALF]
