"""What people write in the cells of a matrix."""

import re
from collections.abc import Iterable

from acrf.engine.crf.names import LOG, VISIT
from submissions.engine.text import tidy

FORM = [
    "Form Name", "Form", "Forms", "Form Title", "Form Label", "CRF", "eCRF", "CRFs", "CRF Name", "eCRF Name",
    "CRF Form", "eCRF Form", "Assessment", "Assessments", "Form/Visit",
]  # fmt: skip
VISIT_NAME = ["Visit Name", "Folder Name", "Event Name", "Visit Label"]
VISITS = [*VISIT_NAME, "Visit", "Visits", "Study Visit", "Folder", "Event", "Study Event", "Timepoint", "Visit/Form"]
ORDER = ["Visit Number", "Visitnum", "Visit No", "Visit Order", "Folder Sequence", "Sequence", "Order"]
UNMARKED = {"-", "–", "—", "0", "n", "no", "false", "na", "n/a"}
REMARK = re.compile(r"^(notes?\b|\*|\w ?=|totals?$)|\.$", re.I)


def name_in(cell: str) -> str:
    """Without a note, or the sign of a footnote."""
    return tidy(re.split(r"(?i)\s[(\[]?notes? ?:", cell)[0]).rstrip("*†‡¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ ")


def form_names(cell: str) -> tuple[str, str]:
    """The name; and its first line, in case the rest is a note too."""
    return name_in(cell), name_in(cell.split("\n")[0])


def share_of_visits(names: Iterable[str]) -> float:
    """How many of them, from 0 to 1, sound like visits."""
    sounds = [bool(VISIT.search(name)) for name in names if name]
    return sum(sounds) / max(len(sounds), 1)


def names_a_folder(name: str) -> bool:
    return bool(VISIT.search(name) or LOG.search(name))


def is_sign(cell: str) -> bool:
    """Such as X, a tick, (X), or X with a footnote."""
    return (len(cell) == 1 and not cell.isdigit()) or bool(re.fullmatch(r"\(x\)|x\W*\w?\W*", cell.lower()))


def is_mark(cell: str) -> bool:
    """One that says yes or no, and nothing else."""
    return cell.lower() in UNMARKED or cell.lower() in ("1", "yes", "true") or is_sign(cell)


def has_words(cell: str) -> bool:
    return any(letter.isalpha() for letter in cell) and not is_mark(cell)
