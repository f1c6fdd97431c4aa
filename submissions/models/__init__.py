from submissions.models.audit import AuditEntry
from submissions.models.builds import Build, Deliverable, Finding, Output
from submissions.models.files import StoredFile
from submissions.models.studies import Membership, Site, Study

__all__ = ["AuditEntry", "Build", "Deliverable", "Finding", "Membership", "Output", "Site", "StoredFile", "Study"]
