"""The address of a page, and where a PDF's links may take the browser."""

import posixpath
import re
from functools import cached_property
from typing import Any
from urllib.parse import unquote

from django.urls import reverse

from submissions.engine.runs import Use
from submissions.formats.pdf.reading.shown import Destination
from submissions.models import Output

WEB_ADDRESS = re.compile(r"https?://|mailto:", re.IGNORECASE)
PAGE_FRAGMENT = re.compile(r"\bpage=([0-9]{1,9})")


def page_url(output: Output, page: int | None) -> str:
    return reverse("viewer", args=[output.pk]) + (f"?page={page}" if page else "")


class Leads:
    """What the destinations in one output lead to."""

    def __init__(self, output: Output) -> None:
        self.output = output

    def to(self, destination: Destination) -> dict[str, Any]:
        """A `page` of this file, or a `url`, or else the address that is `barred`."""
        address = destination.address.strip()
        if not address:
            return {"page": destination.page, "x": destination.x, "y": destination.y}
        if WEB_ADDRESS.match(address):
            return {"url": address}
        path, _, fragment = address.replace("\\", "/").partition("#")
        other = self._output_at(path) or self._output_at(unquote(path))
        if other is None:
            return {"barred": address}
        if not other.is_pdf:
            return {"url": other.get_absolute_url()}
        named = PAGE_FRAGMENT.search(fragment)
        return {"url": page_url(other, int(named[1]) if named else destination.page)}

    def _output_at(self, path: str) -> Output | None:
        return self._outputs.get(posixpath.normpath(posixpath.join(posixpath.dirname(self.output.path), path)))

    @cached_property
    def _outputs(self) -> dict[str, Output]:
        return {output.path: output for output in self.output.build.outputs.exclude(use=Use.PAGE)}
