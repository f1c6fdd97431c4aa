"""The files that the BIMO package is built from, and how each is recognized.

The web process imports this, so each function imports the libraries that it needs, when a reader runs it.
"""

import re

from submissions.engine.findings import Findings, Refusal, counted
from submissions.engine.runs import Source
from submissions.kinds.recognition import Description, FileUse, Probe, describe_pdf
from submissions.models import StoredFile
from submissions.permissions import Can
from submissions.readers.pool import read_apart

FDF_COLUMNS = "fdf_columns"  # the mapping's name in the store of corrections


def _is_fdf(probe: Probe) -> bool:
    from bimo.engine.fdf.headings import find_fdf_tables

    return bool(find_fdf_tables(probe.sheets, probe.settings.get(FDF_COLUMNS, {})))


def _describe_fdf(probe: Probe) -> Description:
    from bimo.engine.fdf.headings import find_fdf_tables
    from bimo.engine.fdf.workbook import read_fdf

    chosen = probe.settings.get(FDF_COLUMNS, {})
    sites = read_fdf(probe.source, Findings(), chosen)
    columns = max((len(table.columns) for table in find_fdf_tables(probe.sheets, chosen)), default=None)
    return Description(counted(len(sites), "site"), sum(len(site.people) for site in sites), columns)


def _is_spec(probe: Probe) -> bool:
    from bimo.engine.spec.workbook import find_spec_tables

    return bool(set(find_spec_tables(probe.sheets)) - {"Listings", "Footnotes"})


def _is_list_of_tables(probe: Probe) -> bool:
    """Takes a sheet whose numbers are mostly such as f.1. Leaves one of TLFs, numbered such as Table 14.1.1."""
    from bimo.engine.listings.choosing.numbers import listing_number
    from bimo.engine.spec.workbook import find_spec_tables

    table = find_spec_tables(probe.sheets).get("Listings")
    numbers = [listing_number(row["Number"]) for row in table or ()]
    readable = [number for number in numbers if number]
    return len(readable) > len(numbers) / 2


def _describe_spec(probe: Probe) -> Description:
    from bimo.engine.spec.workbook import read_spec

    sheets = {name: len(rows) for name, rows in read_spec([probe.source], Findings()).items() if rows}
    return Description(", ".join(sheets), sum(sheets.values()))


def has_endpoints(file: StoredFile) -> bool:
    """A spec's summary names the sheets that have rows."""
    return file.taken_for in (SPEC.key, LIST_OF_TABLES.key) and "Endpoints" in file.summary.split(", ")


def _is_layout(probe: Probe) -> bool:
    if not probe.sheets:
        return False  # before pandas is loaded for nothing
    from bimo.engine.spec.layouts import HEADINGS as LAYOUT_HEADINGS
    from submissions.formats.spreadsheets.tables import find_table

    table = find_table(probe.sheets, LAYOUT_HEADINGS, ["Variable Name", "Variable Label", "Type"])
    return table is not None and "SAFPOP" in (row["Variable Name"].upper() for row in table)


def _describe_layout(probe: Probe) -> Description:
    from bimo.engine.spec.layouts import read_layout

    return Description("Used when the layout option says so", len(read_layout(probe.source, Findings()).variables))


def _is_guide(probe: Probe) -> bool:
    return probe.is_pdf and bool(re.search(r"bdrg|bimo.*guide", probe.source.name.lower()))


def _is_listing(probe: Probe) -> bool:
    from bimo.engine.listings.bundling.file_names import is_listing_name

    return probe.suffix == ".rpt" or (probe.is_pdf and is_listing_name(probe.path))


def _describe_listing(probe: Probe) -> Description:
    return Description("The title of the PDF of the same name") if probe.suffix == ".rpt" else describe_pdf(probe)


def _has_listings(spec: Source) -> bool:
    from bimo.engine.spec.workbook import read_spec

    return bool(read_spec([spec], Findings())["Listings"])


def _may_have_listings(spec: Source) -> bool:
    try:
        return read_apart(_has_listings, spec)
    except Refusal:
        return True


def _listings_at_stake(list_of_tables: StoredFile) -> str:
    """Of two workbooks, the later one's sheet is used."""
    files = list_of_tables.study.files
    edited = files.filter(taken_for=SPEC.key, state=StoredFile.State.CURRENT, is_edited=True).first()
    if edited is None or not _may_have_listings(edited.source):
        return ""
    return (
        f"{list_of_tables.name} takes the place of the Listings sheet of the spec that was edited in the browser. "
        f"That sheet is kept in {edited.name}: to have it back, remove {list_of_tables.name} from the study."
    )


LISTING = FileUse("bimo-listing", "Ready-made BIMO listing", _is_listing, _describe_listing, 14)
FDF = FileUse(
    "fdf",
    "Financial disclosure (FDF)",
    _is_fdf,
    _describe_fdf,
    20,
    is_single=True,
    owner=Can.LEAD,
    review_route="bimo-fdf",
)
SPEC = FileUse("bimo-spec", "BIMO spec", _is_spec, _describe_spec, 10, is_single=True, review_route="bimo-spec")
LIST_OF_TABLES = FileUse(
    "bimo-tables",
    "BIMO list of tables",
    _is_list_of_tables,
    _describe_spec,
    11,
    is_single=True,
    review_route="bimo-spec",
    edits_at_stake=_listings_at_stake,
)
LAYOUT = FileUse("bimo-layout", "clinsite layout", _is_layout, _describe_layout, 12, is_single=True)
GUIDE = FileUse("bimo-guide", "BIMO reviewer's guide", _is_guide, describe_pdf, 13, is_single=True, owner=Can.UPLOAD)
