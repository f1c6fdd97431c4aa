"""The files that a stored define.xml names.

They decide what a build takes, so they are needed under the study's lock, where nobody may wait for a reader. The text
is therefore searched and not parsed. The build's check reads it properly, and reports any link that this missed.
"""

import html
import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from ectd.uses import ADAM_STANDARD
from submissions import store
from submissions.models import StoredFile

LARGEST = 50_000_000  # bytes that are searched
HEAD = 8192  # characters in which a define.xml names its standard
COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.S)
# Takes <def:leaf xlink:href="adrg.pdf"> and <?xml-stylesheet href='define.xsl'?>. Leaves a codelist's href.
LINK = re.compile(r"""<(?:\w{1,20}:leaf|\?xml-stylesheet)\s[^<>]{0,500}?href\s*=\s*["']([^"'<>]{1,500})["']""")


class Citations(NamedTuple):
    links: tuple[str, ...] = ()  # relative, and without their pages
    is_adam: bool = False


def citations_of(define: StoredFile) -> Citations:
    try:
        return _search(define.sha256)
    except FileNotFoundError:  # the build says so
        return Citations()


@lru_cache(maxsize=512)
def _search(sha256: str) -> Citations:
    with store.open_stored(sha256) as file:
        data = file.read(LARGEST)
    text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8", errors="replace")
    links = (unquote(html.unescape(link).partition("#")[0]) for link in LINK.findall(COMMENT.sub("", text)))
    relative = [link.replace("\\", "/") for link in links if ":" not in link and link.isprintable()]
    is_adam = "cdisc.org/ns/def" in text[:HEAD] and bool(ADAM_STANDARD.search(text[:HEAD]))
    return Citations(tuple(dict.fromkeys(filter(None, relative))), is_adam)
