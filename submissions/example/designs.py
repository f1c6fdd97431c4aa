"""The designs in which the synthetic study can be written."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Design:
    title: str
    treatments: tuple[str, ...]
    is_randomized: bool = True
    crosses_over: bool = False  # halfway, each subject changes to the other treatment

    def other_than(self, treatment: str) -> str:
        return next(other for other in self.treatments if other != treatment)


DESIGNS = {
    "parallel": Design(
        "A Randomized, Double-Blind, Placebo-Controlled Study of Examplatide in Adults with Type 2 Diabetes",
        ("Placebo", "Examplatide 5 mg", "Examplatide 10 mg"),
    ),
    "crossover": Design(
        "A Randomized, Double-Blind, Two-Period Crossover Study of Examplatide in Adults with Type 2 Diabetes",
        ("Placebo", "Examplatide 10 mg"),
        crosses_over=True,
    ),
    "single-arm": Design(
        "An Open-Label, Single-Arm Study of Examplatide in Adults with Type 2 Diabetes",
        ("Examplatide 10 mg",),
        is_randomized=False,
    ),
}
PARALLEL = DESIGNS["parallel"]
