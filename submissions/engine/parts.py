"""How one part of an installation is doing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    name: str
    state: str  # a sentence
    remedy: str = ""  # blank when it is well
    is_optional: bool = False  # many installations do without it on purpose

    @property
    def is_well(self) -> bool:
        return not self.remedy
