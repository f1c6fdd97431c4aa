"""Reading reviews: who is waited for, the reasons for warnings, what needs you, and your notifications."""

from datetime import date, datetime

from ninja import Field, Router, Schema

from submissions.models import Build, Notification, ReviewRequest
from submissions.notifications.inbox import notifications_of, place_of
from submissions.permissions import Can, UserRequest, fetch
from submissions.reviews.needs import Need, agenda_of
from submissions.reviews.reasons import Account, Reason, accounts_of
from submissions.reviews.waiting import standing_rejections, wait_of

router = Router()
MOST_NOTIFICATIONS = 200


class ReviewRequestOut(Schema):
    sent_by: str = Field(alias="sent_by.username")
    sent: datetime
    reviewers: list[str] = Field(description="With nobody named, all who can approve it were asked")
    note: str
    due: date | None

    @staticmethod
    def resolve_reviewers(asked: ReviewRequest) -> list[str]:
        return sorted(map(str, asked.reviewers.all()))


class RejectionOut(Schema):
    id: int = Field(description="The rejected build")
    number: int
    rejection: str = Field(description="The reviewer's name, a colon, and what must change")


class ReasonOut(Schema):
    text: str
    author: str
    build_number: int = Field(description="In which it was written, or confirmed")
    confirmed_by: str = Field(description="The reviewer who released that build with it; blank if none has")


class WarningOut(Schema):
    id: int = Field(alias="warning.pk")
    code: str = Field(alias="warning.code")
    message: str = Field(alias="warning.message")
    reason: ReasonOut | None
    earlier_reason: ReasonOut | None = Field(description="Given before the finding changed, so it does not count")
    added: list[str] = Field(description="Items that it has gained since then")
    gone: list[str]

    @staticmethod
    def resolve_earlier_reason(account: Account) -> Reason | None:
        return account.earlier.reason if account.earlier else None


class ReleaseOut(Schema):
    approved_by: str = Field(alias="approved_by.username")
    approved: datetime
    confirmed_by: str = Field(description="How the approver showed who they are")


class ReviewOut(Schema):
    review: str
    requests: list[ReviewRequestOut] = Field(description="The last one holds")
    waiting_for: list[str]
    is_overdue: bool
    rejections: list[RejectionOut] = Field(description="Of this build, and of earlier ones since the last release")
    warnings: list[WarningOut]
    release: ReleaseOut | None


class NeedOut(Schema):
    what: str = Field(description="review, rejected, failed, comments or warnings")
    build_id: int = Field(alias="build.pk")
    detail: str
    url: str = Field(description="The page on which it is done")


class NotificationOut(Schema):
    id: int
    event: str = Field(description="requested, rejected, released, replied or failed")
    build_id: int
    thread_id: int | None
    caused_by: str | None = Field(None, alias="caused_by.username")
    created: datetime
    is_read: bool
    url: str

    @staticmethod
    def resolve_url(notification: Notification) -> str:
        return place_of(notification)


@router.get("/builds/{int:build}/review", response=ReviewOut)
def get_review(request: UserRequest, build: int) -> dict[str, object]:
    asked: Build = fetch(request.user, Can.READ, "build", build)
    wait = wait_of(asked)
    return {
        "review": asked.review,
        "requests": asked.review_requests.select_related("sent_by").prefetch_related("reviewers"),
        "waiting_for": [str(person) for person in wait.people] if wait else [],
        "is_overdue": bool(wait and wait.is_overdue),
        "rejections": standing_rejections(asked),
        "warnings": accounts_of(asked),
        "release": getattr(asked, "release", None),
    }


@router.get("/needs", response=list[NeedOut])
def list_needs(request: UserRequest) -> list[Need]:
    """What needs you, as at the top of the dashboard."""
    return [need for _study, need in agenda_of(request.user).needs]


@router.get("/notifications", response=list[NotificationOut])
def list_notifications(request: UserRequest) -> list[Notification]:
    """Your latest 200. Reading them here does not mark them as read."""
    return list(notifications_of(request.user).select_related("caused_by")[:MOST_NOTIFICATIONS])
