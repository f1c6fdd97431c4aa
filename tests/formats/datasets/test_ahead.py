"""Dataset-JSON files that an aide has begun to read."""

import pytest

from submissions.engine import aide as aide_module
from submissions.engine.aide import Aide
from submissions.engine.findings import Findings
from submissions.formats.archives import files_in
from submissions.formats.datasets import ahead
from submissions.formats.datasets.library import Library
from tests.formats.datasets.test_datasets import NDJSON, SHOWN, shown


@pytest.fixture
def files(tmp_path):
    (tmp_path / "good.ndjson").write_bytes(NDJSON)
    (tmp_path / "western.ndjson").write_bytes(NDJSON.replace(b'"A"', b'"\xe9"'))
    (tmp_path / "cut.ndjson").write_bytes(NDJSON[:-9])
    (tmp_path / "unused.ndjson").write_bytes(NDJSON.replace(b'"A"', b'"\xe8"'))
    return files_in(tmp_path, tmp_path)


def read_all(files, begun=None):
    library = Library(files, Findings(), begun=begun)
    datasets = map(library.get, ["GOOD", "WESTERN", "CUT"])
    return [dataset and shown(dataset) for dataset in datasets], library.findings.all()


def test_they_give_the_same_values_and_findings_and_the_aide_does_without_pandas(files, monkeypatch):
    monkeypatch.setattr(aide_module, "cores", lambda: 2)
    monkeypatch.setattr(ahead, "WORTH_READING_AHEAD", 0)
    with Aide() as aide:
        begun = ahead.begin_reading(files, "", aide)
        assert sorted(path.stem for path in begun if begun[path].result()) == ["good", "unused", "western"]
        datasets, findings = read_all(files, begun)
        assert aide.start(eval, "'pandas' in __import__('sys').modules").result() is False
    assert [path.stem for path in begun] == ["unused"]
    assert datasets[0] == SHOWN and [finding.code for finding in findings] == ["data.broken", "text.windows-1252"]
    assert (datasets, findings) == read_all(files)
