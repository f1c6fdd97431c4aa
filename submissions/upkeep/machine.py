"""What a machine needs in order to build: room on its disk, and the programs and fonts that the kinds use."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

from django.conf import settings

from submissions.engine.parts import Part
from submissions.kinds.packages import kind_module, kind_names

GB = 1_000_000_000
LEAST_FREE_GB = 2


def machine_parts() -> list[Part]:
    parts = [disk_space(), *_missing_font_places()]
    for kind in kind_names():
        if find_spec(f"{kind}.installed"):
            parts += kind_module(kind, "installed").parts()
    return parts


def disk_space() -> Part:
    """Of the fullest disk: any of the home's folders may be on one of its own."""
    folders = [settings.HOME, settings.SCRATCH, settings.CACHE, settings.HOME / "files"]
    free_gb = {folder: shutil.disk_usage(folder).free / GB for folder in folders if folder.exists()}
    if not free_gb:
        return Part("Disk space", f"{settings.HOME} is gone.", "Connect its disk again, or correct MODULE5_HOME.")
    fullest = min(free_gb, key=lambda folder: round(free_gb[folder], 1))
    state = f"{free_gb[fullest]:,.1f} GB free for {fullest}."
    if free_gb[fullest] < LEAST_FREE_GB:
        return Part("Disk space", state, "Free some space, or move MODULE5_HOME to a larger disk.")
    return Part("Disk space", state)


def _missing_font_places() -> list[Part]:
    places = filter(None, os.environ.get("MODULE5_FONTS", "").split(os.pathsep))
    remedy = "Correct MODULE5_FONTS, or unset it to use the system's fonts."
    return [
        Part("Fonts for other scripts", f"{place} does not exist.", remedy)
        for place in places
        if not Path(place).expanduser().exists()
    ]
