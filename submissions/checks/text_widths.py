"""FDA's rule for the length of a text variable: its longest value in any dataset of the study."""

from collections import Counter
from dataclasses import dataclass

from submissions.checks.rules import LIMITS, Report


@dataclass(frozen=True)
class TextWidths:
    """Of one dataset's text variables, in bytes."""

    report: Report
    study: str
    dataset: str
    stored: dict[str, int]
    longest: dict[str, int]

    @property
    def is_supplemental(self) -> bool:
        """These are trimmed one by one."""
        return self.dataset.startswith("SUPP") or {"QNAM", "QVAL"} <= self.stored.keys()


def check_widths(datasets: list[TextWidths]) -> None:
    in_study: Counter[tuple[str, str]] = Counter()
    for dataset in datasets:
        if not dataset.is_supplemental:
            for name, longest in dataset.longest.items():
                in_study[dataset.study, name] = max(in_study[dataset.study, name], longest)
    fellows = Counter(dataset.study for dataset in datasets if not dataset.is_supplemental)
    for dataset in datasets:
        is_alone = not dataset.is_supplemental and fellows[dataset.study] == 1
        for name, width in dataset.stored.items():
            longest = dataset.longest[name] if dataset.is_supplemental else in_study[dataset.study, name]
            if width > max(longest, 1):
                may_be_right = is_alone and name in LIMITS["shared_variables"]
                dataset.report.broken(
                    "xpt.width-alone" if may_be_right else "xpt.width", f"{name} ({width} for {longest})"
                )
