"""A check of files that goes on in the background. The server remembers it for a while, and keeps no file."""

import logging
import secrets
import shutil
import tempfile
import threading
import time
from dataclasses import dataclass, field, replace
from pathlib import Path

from django.conf import settings

from submissions.engine.findings import NOWHERE, Finding, Refusal, Severity
from submissions.engine.runs import Source
from submissions.files.check_uploads import check_uploads
from submissions.readers.pool import FOR_CHECKS, read_apart

log = logging.getLogger(__name__)
MOST_AT_ONCE = 3  # for one person
MOST_IN_ALL = 8  # a plain post holds one of the server's threads until its check ends
MOST_REMEMBERED = 10  # for one person
REMEMBERED_SECONDS = 3600
FAULT = Finding(
    "check.fault",
    Severity.ERROR,
    "The check stopped on a fault in Module5.",
    remedy="Try again. If it happens again, report it with the log.",
)


@dataclass
class Check:
    user_id: int | None
    token: str = field(default_factory=secrets.token_urlsafe)
    stage: str = "Waiting for its turn"
    percent: int = 0
    subject: str = ""
    downloads: dict[str, bytes] = field(default_factory=dict)  # the report's files, by name
    findings: list[Finding] = field(default_factory=list)
    ended: threading.Event = field(default_factory=threading.Event)
    last_news: float = field(default_factory=time.monotonic)

    def show_progress(self, stage: str, done: float) -> None:
        self.stage = stage
        self.percent = int(100 * done)


_checks: dict[str, Check] = {}  # by token, oldest first
_lock = threading.Lock()
_turn = threading.Lock()  # checks go one at a time, in one reader


def find_check(token: str, user_id: int | None) -> Check | None:
    check = _checks.get(token)
    return check if check and check.user_id == user_id else None


def start_check(uploads: list[Source], user_id: int | None) -> Check:
    check = _admit(user_id)
    try:
        folder = Path(tempfile.mkdtemp(prefix="check-", dir=settings.SCRATCH))
        sources = [_kept(upload, folder / f"upload-{number}") for number, upload in enumerate(uploads)]
        threading.Thread(target=_run, args=(check, sources, folder), daemon=True).start()
    except BaseException:
        check.ended.set()
        raise
    return check


def _admit(user_id: int | None) -> Check:
    with _lock:
        _forget_old(user_id)
        running = [check for check in _checks.values() if not check.ended.is_set()]
        if len(running) >= MOST_IN_ALL:
            raise Refusal("reader.busy", "Module5 is checking too many files just now.", remedy="Try again shortly.")
        if sum(check.user_id == user_id for check in running) >= MOST_AT_ONCE:
            raise Refusal("check.too-many", f"You have {MOST_AT_ONCE} checks running.", remedy="Wait for one to end.")
        check = Check(user_id)
        _checks[check.token] = check
        return check


def _forget_old(user_id: int | None) -> None:
    ended = [check for check in _checks.values() if check.ended.is_set()]
    expired = [check for check in ended if time.monotonic() - check.last_news > REMEMBERED_SECONDS]
    surplus = [check for check in ended if check.user_id == user_id][:-MOST_REMEMBERED]
    for check in expired + surplus:
        _checks.pop(check.token, None)


def _kept(upload: Source, path: Path) -> Source:
    """Django removes an upload when its request ends."""
    try:
        path.hardlink_to(upload.path)
    except OSError:  # not every filesystem has links
        shutil.copyfile(upload.path, path)
    return replace(upload, path=path)


def _run(check: Check, uploads: list[Source], folder: Path) -> None:
    at = uploads[0].location if len(uploads) == 1 else NOWHERE
    try:
        with _turn:
            checked = read_apart(check_uploads, uploads, folder, lane=FOR_CHECKS, progress=check.show_progress, at=at)
        check.subject = checked.subject
        check.findings = checked.findings
        check.downloads = checked.downloads
    except Refusal as refusal:
        check.findings = [refusal.finding]
    except Exception:
        log.exception("A check of files failed")
        check.findings = [FAULT]
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        check.last_news = time.monotonic()
        check.ended.set()
