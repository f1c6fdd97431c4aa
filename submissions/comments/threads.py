"""Beginning, answering, resolving and reopening a thread. Nothing that was said is ever changed or removed."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.utils import timezone

from submissions import audit
from submissions.builds.control import name_of
from submissions.engine.findings import Refusal, counted
from submissions.models import Build, Comment, Deliverable, Notification, Thread
from submissions.notifying import notify
from submissions.permissions import Can, abilities

LONGEST_TEXT = 10_000  # characters, of a comment that is typed here


def refusal(message: str) -> Refusal:
    return Refusal("review.comment", message)


def threads_of(deliverable: Deliverable) -> QuerySet[Thread]:
    comments = Prefetch("comments", Comment.objects.select_related("author"))
    return deliverable.threads.select_related("build", "output", "finding", "resolved_by").prefetch_related(comments)


def open_threads(deliverable: Deliverable) -> QuerySet[Thread]:
    """Whichever build they were begun in."""
    return threads_of(deliverable).filter(resolved=None)


def why_unsettled(deliverable: Deliverable) -> str:
    """Blank if no comment stands in the way of an approval."""
    count = open_threads(deliverable).count()
    return f"{counted(count, 'open comment')} must be resolved before approval." if count else ""


@contextmanager
def one_at_a_time(deliverable: Deliverable) -> Iterator[None]:
    """Takes the lock that an approval takes, so that no comment slips in beside one."""
    with transaction.atomic():
        Deliverable.objects.select_for_update().get(pk=deliverable.pk)
        yield


def typed(author: User, text: str) -> Comment:
    """Not yet saved."""
    text = text.replace("\r\n", "\n").strip()
    if not text:
        raise refusal("Write the comment first.")
    if len(text) > LONGEST_TEXT:
        raise refusal(f"A comment holds at most {LONGEST_TEXT:,} characters. Put the rest in a reply.")
    return Comment(author=author, text=text)


def begin(thread: Thread, comment: Comment) -> Thread:
    """Saves both."""
    if thread.build.status != Build.Status.BUILT:
        raise refusal("Only a finished build takes comments.")
    thread.deliverable = thread.build.deliverable
    with one_at_a_time(thread.deliverable):
        thread.save()
        _add(thread, comment, "Commented")
    return thread


def reply(thread: Thread, comment: Comment, build: Build) -> None:
    """Those who have written in the thread, and are still members, are led to it in this build."""
    with one_at_a_time(thread.deliverable):
        _add(thread, comment, "Replied to a comment")
        studies = list(thread.deliverable.studies.all())
        writers = User.objects.filter(pk__in=Comment.objects.filter(thread=thread).values("author"))
        members = [writer for writer in writers if Can.READ in abilities(writer, studies)]
        notify(members, Notification.Event.REPLIED, build, comment.author, thread)


def _add(thread: Thread, comment: Comment, action: str) -> None:
    comment.thread = thread
    comment.save()
    changes = [("Comment", "", comment.text)]
    if comment.annotation:
        changes.append(("Signed in the PDF", "", comment.signed))
    audit.record(comment.author, thread.deliverable, action, _subject(thread), changes)


class Resolver:
    """Which of a deliverable's threads someone may resolve."""

    def __init__(self, user: User, deliverable: Deliverable):
        self.user = user
        studies = list(deliverable.studies.all())
        builds = [build for build in (deliverable.in_review, deliverable.latest_built) if build]
        is_builder = any(build.started_by_id == user.pk for build in builds)
        may_judge = not is_builder or all(study.allows_self_approval for study in studies)
        self.may_approve = may_judge and Can.REVIEW in abilities(user, studies)
        reviewers = User.objects.filter(memberships__study__in=studies, memberships__is_reviewer=True)
        self.other_reviewers = set(reviewers.values_list("pk", flat=True)) - {user.pk}

    def may_resolve(self, thread: Thread) -> bool:
        """Whoever could approve; and whoever began it, unless a reviewer, or a voice from a PDF, has joined in."""
        if self.may_approve:
            return True
        comments = list(thread.comments.all())
        has_objector = any(comment.annotation or comment.author_id in self.other_reviewers for comment in comments)
        return comments[0].author_id == self.user.pk and not has_objector


def resolve(thread: Thread, user: User) -> None:
    with one_at_a_time(thread.deliverable):
        thread.refresh_from_db()
        if thread.resolved:
            return
        if not Resolver(user, thread.deliverable).may_resolve(thread):
            raise refusal("A reviewer who could approve the build resolves this comment. Reply to say what was done.")
        thread.resolved_by = user
        thread.resolved = timezone.now()
        thread.save(update_fields=["resolved_by", "resolved"])
        audit.record(user, thread.deliverable, "Resolved a comment", _subject(thread), [("State", "open", "resolved")])


def reopen(thread: Thread, user: User) -> None:
    with one_at_a_time(thread.deliverable):
        thread.refresh_from_db()
        if not thread.resolved:
            return
        thread.resolved_by = None
        thread.resolved = None
        thread.save(update_fields=["resolved_by", "resolved"])
        audit.record(user, thread.deliverable, "Reopened a comment", _subject(thread), [("State", "resolved", "open")])


def begun_on(thread: Thread) -> str:
    if thread.output:
        return f"{thread.output.name}, page {thread.page}"
    return f"finding {thread.finding.code}" if thread.finding else ""


def _subject(thread: Thread) -> str:
    return f"{name_of(thread.build)}: comment {thread.pk}, on {begun_on(thread)}"


def signature(comment: Comment) -> str:
    """A name in a PDF is whatever its author typed, so the account that answers for it stands beside it."""
    if not comment.annotation:
        return str(comment.author)
    return f"{comment.signed or 'Unsigned'} (in a PDF from {comment.author})"
