"""A workbook that is uploaded again does not undo what was edited in the browser since."""

from functools import lru_cache

from submissions.engine.runs import Source
from submissions.files import versions
from submissions.files.receipt import Receipt
from submissions.kinds.recognition import Probe
from submissions.models import StoredFile
from submissions.readers.pool import read_apart
from submissions.readers.process import Stopped

State = StoredFile.State


def compare_beforehand(files: list[StoredFile]) -> None:
    """Have the workbooks read that `edits_made_since` will ask about, or it would wait for a reader under the lock."""
    for file in files:
        if edited := _edited_in_use(file):
            _same_upload(file, edited)


def edits_made_since(file: StoredFile, receipt: Receipt) -> StoredFile | None:
    """The workbook in use, if it was edited in the browser after this same one was uploaded."""
    edited = _edited_in_use(file)
    same = edited and _same_upload(file, edited)
    if same is None:
        return None
    receipt.notices.append(
        f"{file.name} is as it was uploaded before, so the edits made since in the browser stay. "
        f"To give them up, {versions.way_back_to(same)}."
    )
    return edited


def _edited_in_use(file: StoredFile) -> StoredFile | None:
    if not versions.is_single(file):
        return None
    return file.study.files.filter(taken_for=file.taken_for, state=State.CURRENT, is_edited=True).first()


def _same_upload(file: StoredFile, edited: StoredFile) -> StoredFile | None:
    uploads = file.study.files.filter(taken_for=file.taken_for, state=State.REPLACED, is_edited=False, pk__lt=edited.pk)
    if same := uploads.filter(sha256=file.sha256).last():
        return same
    last = uploads.last()
    return last if last and _have_same_cells(last.source, file.source) else None


@lru_cache(maxsize=100)
def _have_same_cells(stored: Source, uploaded: Source) -> bool:
    """Excel changes a workbook's bytes whenever it saves."""
    try:
        return read_apart(_compare_cells, stored, uploaded, is_slow=True)
    except Stopped:
        return False


def _compare_cells(stored: Source, uploaded: Source) -> bool:
    cells = _cells(stored)
    return bool(cells) and cells == _cells(uploaded)


def _cells(source: Source) -> list[object]:
    return [sheet.rows for sheet in Probe(source, "", {}).sheets]
