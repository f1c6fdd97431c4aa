"""The templates of the default listings, from data/listings.toml, whose head explains each field."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cache
from typing import Any, NamedTuple

from bimo.engine.spec.rules import shipped


class Template(NamedTuple):
    topic: str
    title: str
    keywords: str
    columns: Sequence[str]
    sort: str = ""
    datasets: Sequence[str] = ()
    not_datasets: Sequence[str] = ()
    takes_every_dataset: bool = False  # and not only those of the first name or pattern that has any
    needs: str = "USUBJID"
    where: str = ""
    rule: str = ""
    rest_of: str = ""
    neutral_title: str = ""
    optional: bool = False
    checks: Sequence[str] = ()

    def leaves_to_another_topic(self, dataset: str) -> bool:
        return any(fnmatchcase(dataset, pattern) for pattern in self.not_datasets)


@cache
def templates() -> tuple[Template, ...]:
    return tuple(map(_template, shipped("listings.toml")["listing"]))


def _template(entry: dict[str, Any]) -> Template:
    """With its shared columns and its {phrases} written out."""
    settings, fields = shipped("listings.toml"), dict(entry)
    columns = entry["columns"]
    if isinstance(columns, str):
        columns = settings["columns"][columns]
    fields["columns"] = [column.format(**settings["phrases"]) for column in columns]
    fields["sort"] = entry.get("sort", "").format(**settings["phrases"])
    fields["takes_every_dataset"] = fields.pop("each", False)
    return Template(**fields)
