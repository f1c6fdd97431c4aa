"""FDA's rule for the length of a text variable: its longest value in any dataset of the study."""

from collections import Counter, defaultdict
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
    sharing = [dataset for dataset in datasets if not dataset.is_supplemental]
    longest_in_study = _longest_by_study(sharing)
    datasets_in_study = Counter(dataset.study for dataset in sharing)
    for dataset in datasets:
        if dataset.is_supplemental:
            _check_dataset(dataset, dataset.longest, is_alone=False)
        else:
            _check_dataset(dataset, longest_in_study[dataset.study], is_alone=datasets_in_study[dataset.study] == 1)


def _longest_by_study(datasets: list[TextWidths]) -> dict[str, Counter[str]]:
    longest: dict[str, Counter[str]] = defaultdict(Counter)
    for dataset in datasets:
        longest[dataset.study] |= Counter(dataset.longest)  # keeps the greater of each
    return longest


def _check_dataset(dataset: TextWidths, longest: dict[str, int], is_alone: bool) -> None:
    for name, width in dataset.stored.items():
        if width > max(longest[name], 1):
            may_be_right = is_alone and name in LIMITS["shared_variables"]
            code = "xpt.width-alone" if may_be_right else "xpt.width"
            dataset.report.broken(code, f"{name} ({width} for {longest[name]})")
