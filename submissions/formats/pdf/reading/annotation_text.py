"""What an annotation says."""

import html
import re

import pikepdf

WITH_TEXT = {"/FreeText", "/Text", "/Square", "/Stamp"}


def annotation_text(annotation: pikepdf.Object) -> str:
    text = str(annotation.get("/Contents", "")).strip("\x00 \r\n")
    if not text and (rich := annotation.get("/RC")) is not None:
        markup = rich.read_bytes().decode(errors="replace") if isinstance(rich, pikepdf.Stream) else str(rich)
        text = html.unescape(re.sub(r"<[^<>]*>", "", re.sub(r"</p>|<br\s*/?>", "\n", markup)))
    return "\n".join(" ".join(line.split()) for line in text.strip().splitlines())
