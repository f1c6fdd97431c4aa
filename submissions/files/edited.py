"""A workbook that is uploaded again does not undo what was edited in the browser since."""

from submissions.files import versions
from submissions.files.receipt import Receipt
from submissions.kinds.recognition import Probe
from submissions.models import StoredFile

State = StoredFile.State


def edits_made_since(file: StoredFile, receipt: Receipt) -> StoredFile | None:
    """The workbook in use, if it was edited in the browser after this same one was uploaded."""
    if not versions.is_single(file):
        return None
    of_its_use = file.study.files.filter(taken_for=file.taken_for)
    edited = of_its_use.filter(state=State.CURRENT, is_edited=True).first()
    if edited is None:
        return None
    uploads = of_its_use.filter(state=State.REPLACED, is_edited=False, pk__lt=edited.pk)
    same = uploads.filter(sha256=file.sha256).last()
    last = uploads.last()
    if same is None and last and _has_same_cells(last, file):
        same = last
    if same is None:
        return None
    receipt.notices.append(
        f"{file.name} is as it was uploaded before, so the edits made since in the browser stay. "
        f"To give them up, {versions.way_back_to(same)}."
    )
    return edited


def _has_same_cells(stored: StoredFile, file: StoredFile) -> bool:
    """Excel changes a workbook's bytes whenever it saves."""
    cells = _cells(stored)
    return bool(cells) and cells == _cells(file)


def _cells(file: StoredFile) -> list[object]:
    return [sheet.rows for sheet in Probe(file.source, file.folder, {}).sheets]
