"""The files that only the package takes. Most are tried last, so that no other kind loses a file to them."""

import re

from submissions.kinds.recognition import FileUse, Probe, describe_pdf
from submissions.permissions import Can

SDTM_DEFINE = "sdtm-define"  # the key of a use that the annotated CRF declares
# They take adrg.pdf and cSDRG_v2.pdf, and leave adrg.docx.
SDTM_GUIDE_NAME = re.compile(r"c?sdrg[^/]*\.pdf$", re.I)
ADAM_GUIDE_NAME = re.compile(r"adrg[^/]*\.pdf$", re.I)
ADAM_STANDARD = re.compile(r"Name=.(CDISC )?ADaM", re.I)


def _is_adam_define(probe: Probe) -> bool:
    from submissions.formats.xml import head_of

    head = head_of(probe.head)
    return "cdisc.org/ns/def" in head and bool(ADAM_STANDARD.search(head))


ADAM_DEFINE = FileUse("adam-define", "ADaM define.xml", _is_adam_define, order=90, is_single=True, shares_name=True)
# Tried early: it names Define-XML's namespace, and would pass for the define.xml itself.
STYLESHEET = FileUse("stylesheet", "Stylesheet", lambda probe: probe.suffix in (".xsl", ".xslt"), order=15)
SDTM_GUIDE = FileUse(
    "sdtm-guide",
    "SDTM reviewer's guide",
    lambda probe: bool(SDTM_GUIDE_NAME.search(probe.path)),
    describe_pdf,
    92,
    is_single=True,
    owner=Can.UPLOAD,
)
ADAM_GUIDE = FileUse(
    "adam-guide",
    "ADaM reviewer's guide",
    lambda probe: bool(ADAM_GUIDE_NAME.search(probe.path)),
    describe_pdf,
    93,
    is_single=True,
    owner=Can.UPLOAD,
)
