"""Small studies written on the spot, and what a build makes of them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bimo.engine.build import build_bimo
from bimo.engine.options import Options, StudyInput
from tests.helpers import page_texts, read_xpt, sections, with_code, write_csv, write_xlsx

FDF_HEADINGS = [
    "Site",
    "Role",
    "Last Name",
    "First Name",
    "Amount",
    "Phone",
    "Email",
    "Street",
    "City",
    "State",
    "Zip",
    "Country",
]


def subject(number, site="101", arm="Active", **others):
    usual = {
        "STUDYID": "S1",
        "USUBJID": f"S{number}",
        "SITEID": site,
        "TRT01P": arm,
        "SAFFL": "Y",
        "ITTFL": "Y",
        "EOSSTT": "COMPLETED",
        "DTHFL": "",
    }
    return usual | others


def investigator(site, last="Stone", role="PI", amount="None", **others):
    cells = dict(
        zip(
            FDF_HEADINGS,
            [
                site,
                role,
                last,
                "Ann",
                amount,
                "617-555-0100",
                "a@example.org",
                "1 Main St",
                "Boston",
                "MA",
                "02139",
                "USA",
            ],
            strict=True,
        )
    )
    return list((cells | others).values())


@dataclass
class Built:
    out: Path
    findings: list

    @cached_property
    def clinsite(self):
        return read_xpt(self.out / "m5/datasets/bimo/site-level/clinsite.xpt")

    def column(self, name):
        return [None if value != value else value for value in self.clinsite[name].tolist()]

    def found(self, code):
        return with_code(self.findings, code)

    @property
    def errors(self):
        return [str(finding) for finding in self.findings if finding.severity == "error"]

    def file(self, name):
        [path] = self.out.rglob(name)
        return path

    @cached_property
    def _listing_pages(self):
        return sections(self.file("listings-by-site.pdf"))

    def listing(self, site, number):
        [pages] = [
            pages
            for titles, pages in self._listing_pages.items()
            if titles[0] == f"Site {site}" and titles[1].startswith(f"Listing {number}:")
        ]
        return "\n".join(page_texts(self.file("listings-by-site.pdf"), pages))


def build(out, *studies, **options):
    studies = [study if isinstance(study, StudyInput) else StudyInput(study) for study in studies]
    return Built(out, build_bimo(studies, out, Options(**options)).findings)


def small_study(folder, fdf=None, spec=None, given=None, **datasets):
    for name, rows in datasets.items():
        write_csv(folder / "data" / f"{name}.csv", rows)
    if isinstance(fdf, list):
        fdf = write_xlsx(folder / "fdf.xlsx", FDF=[FDF_HEADINGS, *fdf])
    return StudyInput(
        folder / "data", spec=write_xlsx(folder / "spec.xlsx", **spec) if spec else (), fdf=fdf, **(given or {})
    )


def build_small(folder, options=None, **inputs):
    return build(folder / "out", small_study(folder, **inputs), **(options or {}))
