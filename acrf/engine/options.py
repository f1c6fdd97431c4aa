"""What an aCRF build is given."""

from dataclasses import dataclass, field
from typing import Any

from submissions.engine.runs import File


@dataclass(frozen=True)
class Options:
    matrix: File | None = None  # a visit-form matrix, a Rave ALS, or ODM XML
    by: str = "both"  # the trees beside the one by visit: form, domain or both
    study: str = ""  # the top bookmark
    toc: bool = False
    bookmarks: File | None = None  # bookmarks.xlsx, taken as it stands
    pattern: str = ""  # of the line that names the form, such as "CRF: {form}"
    blank: File | None = None  # the CRF without annotations, to read the forms from
    define: File | None = None
    tv: File | None = None  # the trial visits dataset, for the matrix to fill in
    study_otherwise: str = ""  # the top bookmark, where no file names the study
    corrections: dict[str, Any] = field(default_factory=dict)  # made in the browser
    encoding: str = ""  # of a matrix, bookmarks or TV that is not UTF-8
