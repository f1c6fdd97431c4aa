"""A study's FDF as a build would read it now."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from bimo import uses
from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.corrections import Correction
from bimo.engine.fdf.entries import Cell, SiteEntry
from bimo.engine.fdf.places import country_code
from bimo.engine.fdf.renumbering import match_numbers
from bimo.engine.fdf.template import template_sheets
from bimo.engine.spec.sheets import empty_spec
from bimo.study_now import StudyNow
from bimo.workspace import options
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.models import StoredFile, Study

State = StoredFile.State
# For programs that import them.
SHOWN = ["Role", "Last Name", "First Name", "Middle Name", "Amount", "Phone", "Email"]
SHOWN_ONCE = ["Street", "City", "State", "Postal Code", "Country"]


@dataclass(frozen=True)
class Fdf:
    """An FDF, if there is one, with all that a reader needs to read it."""

    source: Source | None = None
    mapping: dict[str, str] = field(default_factory=dict)
    encoding: str = ""

    @classmethod
    def of(cls, file: StoredFile | None) -> "Fdf":
        if file is None:
            return cls()
        return cls(file.source, file.study.settings.get(uses.FDF_COLUMNS, {}), options(file.study)["encoding"])

    def entries(self, findings: Findings, study_id: str = "") -> list[SiteEntry]:
        if self.source is None:
            return []
        entries, found = _kept_entries(self.source, tuple(self.mapping.items()), study_id, self.encoding)
        findings.take_over(found)
        return [entry.copy() for entry in entries]


@lru_cache(maxsize=4)
def _kept_entries(
    source: Source, mapping: tuple[tuple[str, str], ...], study_id: str, encoding: str
) -> tuple[list[SiteEntry], Findings]:
    """A stored file never changes, so it is read once for a run of corrections."""
    from bimo.engine.fdf.workbook import read_fdf

    findings = Findings()
    with findings.carry_on():
        return read_fdf(source, findings, dict(mapping), study_id, encoding), findings
    return [], findings


def fdf_files(study: Study) -> tuple[StoredFile | None, StoredFile | None]:
    """The FDF to show, which is one that waits to be accepted if there is any, and the one before it."""
    files = study.files.filter(taken_for=uses.FDF.key).order_by("-id")
    newest = files.first()
    current = files.filter(state=State.CURRENT).first()
    if newest and newest.state == State.PENDING:
        return newest, current
    if current is None:
        return None, None
    return current, files.filter(state=State.REPLACED, pk__lt=current.pk).first()


def read_entries(file: StoredFile | None, findings: Findings, study_id: str = "") -> list[SiteEntry]:
    """For a program: it reads in the caller's process. A page gives an `Fdf` to a reader."""
    return Fdf.of(file).entries(findings, study_id)


def site_entry(
    study: StudyNow, fdf: Fdf, number: str, study_id: str = "", corrections: Iterable[Correction] = ()
) -> tuple[SiteEntry, str] | None:
    """In a reader: what the FDF says of a site, and its country by the data. None if the data has no such site."""
    from bimo.engine.fdf.join import site_values

    with study.parted(study.spec(Findings()), Findings()) as studies:
        meant = [candidate for candidate in studies if study_id in ("", candidate.id)]
        loaded = next((candidate for candidate in meant if number in candidate.sites), None)
        if loaded is None:
            return None
        entries = fdf.entries(Findings(), loaded.id)
        matches = match_numbers((entry.id.text for entry in entries), loaded.sites, corrections)
        country = country_code(site_values(loaded, "COUNTRY").get(number, ""))
    entry = next((entry for entry in entries if matches.get(entry.id.text) == number), SiteEntry(Cell(number)))
    return entry, country


def template_workbook(study: StudyNow) -> bytes:
    """In a reader: an FDF to fill in, with the data's sites."""
    from bimo.engine.fdf.join import site_values

    try:
        with study.as_one(empty_spec(), Findings()) as loaded:
            countries = dict.fromkeys(loaded.sites, "") | site_values(loaded, "COUNTRY")
    except Refusal:
        countries = {}
    return workbook_bytes(template_sheets(countries))


def field_label(name: str, names: Iterable[str]) -> str:
    """A further column goes by its own heading, and Amount is the total of any that are added."""
    if name == "Amount" and any(other.startswith(f"{Use.PART}: ") for other in names):
        return "Total"
    return name.partition(": ")[2] or name
