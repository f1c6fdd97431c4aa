"""What people write in the cells of a matrix."""

import re
from collections.abc import Iterable

from acrf.engine.names import VISIT
from submissions.formats.text import tidy

FORM = [
    "Form Name", "Form", "Forms", "Form Title", "Form Label", "CRF", "eCRF", "CRFs", "CRF Name", "eCRF Name",
    "CRF Form", "eCRF Form", "Assessment", "Assessments", "Form/Visit",
]  # fmt: skip
VISIT_NAME = ["Visit Name", "Folder Name", "Event Name", "Visit Label"]
VISITS = [*VISIT_NAME, "Visit", "Visits", "Study Visit", "Folder", "Event", "Study Event", "Timepoint", "Visit/Form"]
ORDER = ["Visit Number", "Visitnum", "Visit No", "Visit Order", "Folder Sequence", "Sequence", "Order"]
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
