"""The database's tables."""

from submissions.models.access import ApiToken, Invitation, SignOnLink
from submissions.models.audit import AuditEntry
from submissions.models.builds import Build, Deliverable, Finding, Output, Precheck
from submissions.models.corrections import CorrectionVersion
from submissions.models.files import StoredFile, Upload
from submissions.models.parts import Part, Survey
from submissions.models.releases import Release
from submissions.models.reviewing import Comment, Explanation, MailOptOut, Notification, ReviewRequest, Thread, Tick
from submissions.models.studies import Membership, Site, Study
from submissions.models.workers import Worker

__all__ = [
    "ApiToken", "AuditEntry", "Build", "Deliverable", "Finding", "Invitation", "Membership", "Output", "Release",
    "CorrectionVersion", "SignOnLink", "Site", "StoredFile", "Study", "Upload", "Worker", "Part", "Survey",
    "Comment", "Explanation", "MailOptOut", "Notification", "ReviewRequest", "Thread", "Tick", "Precheck",
]  # fmt: skip
