"""The one way in for datasets. A file's content decides its format; its name only breaks ties."""

from typing import TYPE_CHECKING

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.sharing import Unloaded
from submissions.formats.archives import read_bytes
from submissions.formats.datasets.dates import settle_dates
from submissions.formats.datasets.model import Dataset
from submissions.formats.datasets.recognition import SUFFIXES as SUFFIXES
from submissions.formats.datasets.recognition import dataset_name as dataset_name
from submissions.formats.datasets.recognition import format_of as format_of
from submissions.formats.datasets.recognition import is_dataset as is_dataset

if TYPE_CHECKING:
    from submissions.formats.datasets.json_text import ReadAhead

# In order of preference: what FDA receives comes first, and what has no types comes last.
READERS = {
    "XPT": Unloaded("submissions.formats.datasets.xport_plain:read_transport"),
    "Dataset-JSON": Unloaded("submissions.formats.datasets.dataset_json:read_dataset_json"),
    "sas7bdat": Unloaded("submissions.formats.datasets.sas:read_sas7bdat"),
    "Parquet": Unloaded("submissions.formats.datasets.parquet:read_parquet"),
    "CSV": Unloaded("submissions.formats.datasets.csv_dataset:read_csv"),
}
FINISH_READING = Unloaded("submissions.formats.datasets.dataset_json:finish_reading")


def read_dataset(source: Source, findings: Findings, encoding: str = "", ahead: "ReadAhead | None" = None) -> Dataset:
    head = read_bytes(source, 80)
    reader = READERS.get(format_of(source))
    if reader is None:
        cport = head.startswith(b"**COMPRESSED**")
        raise Refusal(
            "data.not-a-dataset",
            "This was written by PROC CPORT, which only SAS can read." if cport else "This is not a dataset.",
            source.location,
            "Export it as XPT (with the XPORT engine), sas7bdat, Dataset-JSON, Parquet or CSV.",
        )
    dataset: Dataset = FINISH_READING(ahead, source, findings) if ahead else reader(source, findings, encoding)
    dataset.name = dataset_name(source)
    settle_dates(dataset, findings)
    return dataset
