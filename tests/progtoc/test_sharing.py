"""Logs that are read on several cores give the same table."""

import pickle

from progtoc.engine.build import build_progtoc
from progtoc.engine.options import Options
from progtoc.engine.programs import sas_logs


def test_the_rows_and_findings_do_not_depend_on_who_reads_the_logs(example, tmp_path, monkeypatch):
    def built(folder):
        options = Options(logs=example / "logs", macros=example / "macros")
        findings = build_progtoc(example / "programs", folder, options).findings
        return findings, (folder / "program-toc.xlsx").read_bytes()

    alone = built(tmp_path / "alone")

    def as_if_by_helpers(function, tasks, helpers):
        """The last is finished first, and everything is pickled on its way."""
        for key in reversed(tasks):
            sent_function, arguments = pickle.loads(pickle.dumps((function, tasks[key])))
            yield key, pickle.loads(pickle.dumps(sent_function(*arguments)))

    monkeypatch.setattr(sas_logs, "shared_out", as_if_by_helpers)
    assert built(tmp_path / "shared") == alone
