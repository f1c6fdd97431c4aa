"""A release's flags, routes, API, spec workbook and documented Python still work."""

import json
import re

import pytest
from django.urls import resolve, reverse

from submissions.cli.main import main
from tests.helpers import bookmarks, module5, read_xlsx, read_xpt, saved_findings

PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>")
PROSE = {"title", "summary", "description", "operationId", "tags"}  # of an OpenAPI document


def test_each_command_takes_its_released_flags(samples):
    for command, flags in json.loads((samples / "commands.json").read_text()).items():
        parameters = main.commands[command].params
        taken = {flag for parameter in parameters for flag in parameter.opts + parameter.secondary_opts}
        assert set(flags) <= taken, command


def test_each_released_route_has_its_name_and_address(committed):
    for line in (committed / "routes.txt").read_text().splitlines():
        name, pattern = line.split()
        arguments = {parameter: str(number) for number, parameter in enumerate(PARAMETER.findall(pattern), 1)}
        address = pattern
        for value in arguments.values():
            address = PARAMETER.sub(value, address, count=1)
        assert reverse(name, kwargs=arguments) == reverse(name, args=arguments.values()) == address
        assert resolve(address).route == pattern.removeprefix("/")


def lost(released, now, place=""):
    """The places where an OpenAPI document no longer says what the released one did. It may say more."""
    if isinstance(released, dict) and isinstance(now, dict):
        names = set(released) if place.endswith("/properties") else set(released) - PROSE
        return [found for name in sorted(names) for found in lost(released[name], now.get(name), f"{place}/{name}")]
    if isinstance(released, list) and isinstance(now, list):
        return [f"{place}/{item}" for item in released if all(lost(item, other) for other in now)]
    return [] if released == now else [place]


def demanded(document):
    """The parameters and the fields of a body that a caller must send."""
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            names = {parameter["name"] for parameter in operation["parameters"] if parameter["required"]}
            for body in operation.get("requestBody", {}).get("content", {}).values():
                schema = body["schema"]
                if "$ref" in schema:
                    schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
                names.update(schema.get("required", []))
            yield (method, path), names


def test_the_api_has_every_released_field_and_demands_no_new_one(samples, admin_client):
    released = json.loads((samples / "openapi.json").read_text())
    now = admin_client.get("/api/v1/openapi.json").json()
    assert lost(released, now) == []
    demanded_now = dict(demanded(now))
    for operation, names in demanded(released):
        assert demanded_now[operation] <= names, operation


def test_a_lost_or_retyped_field_is_noticed():
    released = {"Study": {"properties": {"title": {"type": "string"}, "id": {"type": "integer"}}}}
    now = {"Study": {"properties": {"id": {"type": "string"}, "phase": {"type": "string"}}}}
    assert lost(released, now) == ["/Study/properties/id/type", "/Study/properties/title"]


def test_the_released_spec_workbook_builds_the_pilot(samples, reference, tmp_path):
    spec = samples / "pilot-bimo-spec.xlsx"
    run = module5("bimo", reference / "studies/pilot", "--spec", spec, "--sites", "702,713", "--out", tmp_path)
    assert run.exit_code == 0, run.output
    assert [finding for finding in saved_findings(tmp_path) if finding["code"].startswith(("spec.", "sheet."))] == []
    clinsite = read_xpt(next(tmp_path.rglob("clinsite.xpt")))
    assert clinsite.drop_duplicates(["SITEID", "ARM"])["SAFPOP"].sum() == 254
    listings = " ".join(titles[-1] for titles, _ in bookmarks(next(tmp_path.rglob("listings-by-site.pdf"))))
    for row in read_xlsx(spec, "Listings"):
        assert row["Title"] in listings


def test_the_documented_program_builds_and_catches_a_refusal(example, tmp_path):
    from submissions.formats.findings import Refusal

    from bimo.engine.build import build_bimo
    from bimo.engine.options import Options, StudyInput

    stages = []
    study = StudyInput(str(example / "data"), fdf=str(example / "fdf.xlsx"))
    options = Options(layout="v2", only="clinsite")
    result = build_bimo([study], str(tmp_path / "out"), options, lambda stage, done: stages.append(stage))
    assert "clinsite.xpt" in [output.path.name for output in result.outputs]
    assert stages and result.findings and not result.has_errors

    with pytest.raises(Refusal) as refused:
        build_bimo([StudyInput(str(tmp_path / "nowhere"))], str(tmp_path / "refused"))
    assert "nowhere" in str(refused.value.finding)
    assert list(refused.value.others) == []
