"""What must hold of the CDISC pilot study's package, however it was built."""

import re
from collections import Counter

import pandas as pd

from tests.bimo.studies import FDF_HEADINGS, investigator
from tests.helpers import page_texts, read_xpt, sections, write_xlsx

COUNTS = ["SAFPOP", "EFFPOP", "SCREEN", "DISCSTUD", "NSAE", "SAE", "DEATH"]


def expected(reference, name="pilot-by-site.csv"):
    return pd.read_csv(reference / "expected" / name, dtype={"SITEID": str}).set_index(["SITEID", "ARM"]).sort_index()


def write_fdf(reference, path):
    sites = expected(reference).index.unique("SITEID")
    return write_xlsx(path, FDF=[FDF_HEADINGS, *(investigator(int(site), f"Müller-{site}") for site in sites)])


def check_counts(reference, clinsite):
    built = clinsite.set_index(["SITEID", "ARM"]).sort_index()
    pd.testing.assert_frame_equal(built[COUNTS], expected(reference)[COUNTS], check_dtype=False)
    published = expected(reference, "pilot-csr-table-14-1.03.csv")
    ours = built[COUNTS].reindex(published.index).fillna(0)  # the report prints zeros where an arm has no subject
    assert (ours["SAFPOP"].tolist(), ours["EFFPOP"].tolist()) == (published["ITT"].tolist(), published["EFF"].tolist())
    assert built[["DISCTRT", "IMPDEV", "NOIMPDEV"]].isna().all().all()


def check_adverse_events(reference, path):
    """Each event's subject, treatment, terms and dates, under its own site and no other."""
    events = read_xpt(reference / "studies/pilot/adam/adae.xpt")
    source = Counter()
    for event in events.itertuples():
        start, end = (str(day) if pd.notna(day) else "" for day in (event.ASTDT, event.AENDT))
        imputed = f"*{event.ASTDTF}" if event.ASTDTF else ""
        is_before = pd.notna(event.ASTDT) and not event.ASTDTF and event.ASTDT < event.TRTSDT
        dates = f"{start}{imputed}/{end}" if start or end else ""
        cells = f"{'BEFORE FIRST DOSE:' if is_before else ''}{event.TRTA}{event.AETERM}{event.AEDECOD}{dates}"
        source[f"Site {event.SITEID}", event.USUBJID, cells.replace(" ", "")] += 1
    printed = Counter()
    for (site, *listing), pages in sections(path).items():
        if listing == ["Listing f.1: Adverse Events"]:
            text = "\n".join(page_texts(path, pages))
            for subject, rest in re.findall(
                r"^(01-\d{3}-\d{4})\s(.*?)(?:MILD|MODERATE|SEVERE)\s+[YN]\s", text, re.M | re.S
            ):
                printed[site, subject, re.sub(r"\s|\[.*?\]", "", rest, flags=re.S)] += 1
    assert sum(printed.values()) == 1191
    assert printed == source
