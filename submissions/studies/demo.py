"""The synthetic study that a new installation starts with."""

import tempfile
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User

from submissions.files.intake import take_in
from submissions.formats.archives import files_in
from submissions.models import Study
from submissions.readers.pool import read_apart
from submissions.studies.creation import create_study


def load_demo() -> None:
    """Only into an installation with no study. The first account becomes its member."""
    if Study.objects.exists():
        return
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
        study_id = read_apart(_write_study, Path(scratch), is_slow=True)
        study = create_study(Study(name=f"{study_id} (synthetic)"), User.objects.order_by("id").first())
        take_in(study, None, files_in(Path(scratch), Path(scratch)))


def _write_study(folder: Path) -> str:
    """In a reader, so that the server does not keep the libraries that this takes. Returns the study's id."""
    from submissions.example.files import write_example
    from submissions.example.study import STUDYID

    write_example(folder)
    return STUDYID
