"""Whether this machine has what converting Word files and unusual RTFs takes."""

import subprocess
import sys

from submissions.engine.parts import Part
from tlf.engine.office.libreoffice import find_office, how_to_install
from tlf.engine.word.fonts import SAME_AS, TWINS


def parts() -> list[Part]:
    program = find_office()
    if not program:
        state = "Not found. Only Word files, and RTFs with EMF figures or other rare parts, need it."
        return [Part("LibreOffice", state, how_to_install(), is_optional=True)]
    return [Part("LibreOffice", f"Found at {program}."), _fonts()]


def _fonts() -> Part:
    """The three that nearly all outputs name."""
    if sys.platform in ("win32", "darwin"):
        return Part("Fonts", "Courier New, Times New Roman and Arial come with this system.")
    remedy = "Install them (apt install fontconfig fonts-liberation2)."
    try:
        listing = subprocess.run(
            ["fc-list", "--format", "%{family[0]}\n"], stdin=subprocess.DEVNULL, capture_output=True, timeout=10
        )
    except (OSError, subprocess.TimeoutExpired):
        return Part("Fonts", "The fonts cannot be listed: fc-list is missing or does not answer.", remedy)
    families = set(listing.stdout.decode(errors="replace").splitlines())
    missing = [font for font in SAME_AS if families.isdisjoint([font, *TWINS[font]])]
    if missing:
        state = f"No font has the widths of {' or '.join(missing)}, so what LibreOffice converts may wrap differently."
        return Part("Fonts", state, remedy)
    return Part("Fonts", "Courier New, Times New Roman and Arial, or fonts of the same widths, are installed.")
