"""A build's stored inputs and a kind's typed settings say the same thing."""

from dataclasses import fields

import pytest

from submissions.frozen import FrozenStudy, fingerprint_of
from submissions.kinds.declarations import kinds
from submissions.kinds.packages import kind_module, kind_names


def stored_file(number, name):
    file = {"id": number, "name": name, "folder": "tlf", "version": 1, "sha256": str(number) * 64}
    return file | {"taken_for": "tlf-output", "dataset": "", "modified": None}


def test_inputs_of_the_first_release_keep_the_fingerprint_that_it_gave_them():
    files = [stored_file(1, "t2.rtf"), stored_file(2, "t1.rtf")]
    study = FrozenStudy.from_json({"name": "Étude", "details": {"study": "Étude"}, "files": files})
    fingerprint = fingerprint_of([study], {"paper": "a4", "max_mb": 500.0})
    assert fingerprint == "e5261900b458d8a0a03bff5e781a111ebfe041891918ea7b9a406e8929c8cb31"


def test_a_builds_inputs_are_read_back_as_they_were_stored(upload, press_build):
    upload(("t1.lst", b"Table 1 Subjects"))
    build = press_build("tlf", run=False)
    [study] = build.frozen_studies
    assert [file.name for file in study.files] == ["t1.lst"]
    assert [study.as_json()] == build.inputs


@pytest.mark.parametrize("key", kind_names())
def test_a_kinds_job_names_each_of_its_options_and_details(key, study):
    kind, job = kinds()[key], kind_module(key, "job")
    options = {*kind.options_form.base_fields, *(kind.trial_form.base_fields if kind.trial_form else ())}
    assert {field.name for field in fields(job.Choices)} - {"date"} == options - {"date"}
    details = kind.gathers(study).details if kind.gathers else kind.details(study)
    assert {field.name for field in fields(job.Details)} == set(details)
