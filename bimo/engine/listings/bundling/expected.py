"""What ready-made listings are held against."""

from dataclasses import dataclass

from bimo.engine.spec.sheets import SpecRow


@dataclass(frozen=True)
class Expected:
    """What is known of the study from elsewhere. Any of it may be blank."""

    study: str
    subtitles: list[str]
    sites: list[str]
    tables: list[SpecRow]
