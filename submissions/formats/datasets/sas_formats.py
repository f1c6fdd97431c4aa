"""SAS formats: their names, and the one that changes how an identifier is written."""

import re
import tomllib
from importlib.resources import files
from typing import NamedTuple

from submissions.engine.text import number_text

_TABLE = tomllib.loads((files("submissions.formats.datasets") / "sas_formats.toml").read_text(encoding="utf-8"))
_LANGUAGE = f"({'|'.join(_TABLE['languages'])})"
NAMES = {kind: "|".join(names).replace("{language}", _LANGUAGE) for kind, names in _TABLE["formats"].items()}
PARTS = re.compile(r"(?P<name>.*?)(?P<width>[0-9]{0,5})(?:\.(?P<decimals>[0-9]{0,2}))?", re.S)
WIDEST_NUMBER = 32


class SasFormat(NamedTuple):
    name: str = ""
    width: int = 0
    decimals: int = 0

    @classmethod
    def of(cls, written: str | None) -> "SasFormat":
        """`e8601da10.` is E8601DA, 10 wide."""
        parts = PARTS.fullmatch((written or "").strip().upper())
        assert parts  # any text is at least a name
        return cls(parts["name"], int(parts["width"] or 0), int(parts["decimals"] or 0))

    @property
    def says_nothing(self) -> bool:
        """None, or one that programs give every number: BEST12. and 8., but not COMMA8. or a user's own."""
        return self.name in ("", "BEST", "BESTD", "BESTX", "F")

    @property
    def has_leading_zeros(self) -> bool:
        return self.name == "Z"

    def with_leading_zeros(self, value: float) -> str:
        """1 is 001 in Z3. and 01.0 in Z4.1. In Z3., 1.5 is 001.5: rounded, it would pass for site 002."""
        width = min(self.width, WIDEST_NUMBER)
        if self.decimals:
            return f"{value * (1 + 1e-15):0{width}.{self.decimals}f}"  # SAS rounds a half away from zero
        whole, point, fraction = number_text(value).partition(".")
        return whole.zfill(width) + point + fraction
