"""What define.xml says of clinsite. define_xml.py writes it, and checks it against CDISC's schema."""

from datetime import datetime
from pathlib import Path

from bimo.engine.clinsite.dataset import FILE
from bimo.engine.clinsite.define_items import STYLESHEET, Definition, Item
from bimo.engine.clinsite.methods import Method
from bimo.engine.clinsite.section import Section
from bimo.engine.spec.layouts import LayoutVariable
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.moved import formerly_here
from submissions.engine.runs import Output
from submissions.engine.sharing import Unloaded
from submissions.formats.datasets.model import Dataset, Type, Variable

CODED = ("UNDERIND", "ARM", "COHORT", "ENDPTYPE", "FINLDISC")
FLOATS = ("TRTEFFR1", "TRTEFFR2", "TRTEFFS", "SITEEFFE", "SITEEFFS", "FINLDISC")
GUIDE_VERSIONS = {"v1": "1.0", "v2": "2.0", "v3": "3.0"}
WRITE_XML = Unloaded("bimo.engine.clinsite.define_xml:write_define_xml")

__getattr__ = formerly_here(__name__)


def write_define(
    sections: list[Section],
    dataset: Dataset,
    lengths: dict[str, int],
    folder: Path,
    stamp: datetime,
    guide: str,
    aide: Aide = NO_AIDE,
) -> list[Output]:
    studies = {section.study.id: section.study.title for section in sections}
    layout = sections[0].study.layout
    edition = GUIDE_VERSIONS.get(layout.name, "Sponsor-defined")
    items = [_item(variable, sections, dataset, lengths[variable.name]) for variable in layout.variables]
    path = folder / "define.xml"
    aide.start(WRITE_XML, Definition(dataset.name, dataset.label, FILE, studies, edition, items, guide), path, stamp)
    return [Output(path, "Data definition"), Output(folder / STYLESHEET, "CDISC's stylesheet for define.xml")]


def _item(variable: LayoutVariable, sections: list[Section], dataset: Dataset, length: int) -> Item:
    kind, digits = "text", None
    if variable.type != Type.TEXT:
        whole, decimals = _digits(dataset.variable(variable.name))
        length = whole + decimals
        is_float = decimals or variable.meaning in FLOATS
        kind, digits = ("float", decimals) if is_float else ("integer", None)
    method = _method(variable, sections)
    countries = "GENC" if sections[0].study.layout.uses_genc else "ISO 3166-1"
    return Item(
        name=variable.name,
        label=variable.label,
        meaning=variable.meaning,
        data_type=kind,
        length=length,
        digits=digits,
        origin=method.origin,
        method=method.text,
        terms=_terms(variable, dataset),
        dictionary=countries if variable.meaning == "COUNTRY" else "",
    )


def _method(variable: LayoutVariable, sections: list[Section]) -> Method:
    """The one that the studies share, or else each study's behind its name."""
    methods = {section.study.id: section.methods[variable.meaning] for section in sections}
    first, *others = dict.fromkeys(methods.values())
    if not others:
        return first
    return Method("Derived", "\n".join(f"{study}: {method.text}" for study, method in methods.items()))


def _digits(numbers: Variable) -> tuple[int, int]:
    """The most before the point and the most after it. Define-XML's Length is their sum, without sign or point."""
    _, distinct = numbers.coded()
    written = [text.lstrip("-").partition(".") for text in distinct]
    before = max((len(whole) for whole, _, _ in written), default=0)
    after = max((len(fraction) for _, _, fraction in written), default=0)
    return max(before, 1), after


def _terms(variable: LayoutVariable, dataset: Dataset) -> list[str]:
    is_coded = variable.meaning in CODED and variable.type == Type.TEXT
    return sorted(set(dataset.frame[variable.name]) - {""}) if is_coded else []
