"""The visits that the TV dataset plans."""

from submissions.engine.findings import Findings
from submissions.engine.runs import Source


def trial_visits(source: Source, findings: Findings, encoding: str = "") -> list[str]:
    from submissions.formats.datasets.reader import read_dataset  # pandas takes longer to load than a CRF to build

    tv = read_dataset(source, findings, encoding)
    names = tv.variable("VISIT").text()
    if tv.has("VISITNUM"):
        names = names.iloc[tv.variable("VISITNUM").values.argsort(kind="stable")]
    return list(dict.fromkeys(filter(None, names)))
