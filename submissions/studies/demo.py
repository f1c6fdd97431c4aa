"""The synthetic study that a new installation starts with."""

import tempfile
from pathlib import Path

from django.conf import settings

from submissions import audit
from submissions.accounts import demo
from submissions.builds import control
from submissions.example.story import stories
from submissions.files.intake import take_in
from submissions.formats.archives import files_in
from submissions.models import Build, Study
from submissions.readers.pool import read_apart
from submissions.studies.creation import create_study


def load_demo() -> None:
    """Only into an installation with no study. The first account becomes its member.

    Its earlier builds are only queued here, and `comments.demo` comments on them when they end.
    """
    if Study.objects.exists():
        return
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        study = _create(read_apart(_write_study, folder, is_slow=True))
        mended = {}
        for story in stories().values():
            path = folder / story.file
            mended[path] = path.read_bytes()
            path.write_bytes(mended[path].replace(story.right, story.slip))
        take_in(study, None, files_in(folder, folder))
        for kind in stories():
            control.start(study.deliverables.get(kind=kind), demo.demo_account())
        for path, content in mended.items():
            path.write_bytes(content)
        take_in(study, None, [source for source in files_in(folder, folder) if source.path in mended])


def is_demo(study: Study) -> bool:
    return Build.objects.filter(deliverable__studies=study, started_by__username=demo.NAME).exists()


def _create(study_id: str) -> Study:
    study = Study(name=f"{study_id} (synthetic)", allows_self_approval=True)
    create_study(study, demo.real_accounts().order_by("id").first())
    audit.record(None, study, "Set up the demo", study.name, [("Approving one's own build", "", "allowed")])
    return study


def _write_study(folder: Path) -> str:
    """In a reader, so that the server does not keep the libraries that this takes. Returns the study's id."""
    from submissions.example.files import write_example
    from submissions.example.study import STUDYID

    write_example(folder)
    return STUDYID
