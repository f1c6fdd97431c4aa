"""Deviations whose grade is unknown, contradicted, or at odds with the spec's own rule."""

from collections.abc import Iterator

import numpy as np

from bimo.engine.clinsite.counts import Tally
from bimo.engine.study.deviations import GRADE, GRADE_CLASS, graded_as, gradings_of
from bimo.engine.study.model import Study
from bimo.engine.study.phrases import Importance
from bimo.engine.study.records import Records
from submissions.engine.findings import counted

MEANT = {"IMPDEV": Importance.IMPORTANT, "NOIMPDEV": Importance.NOT_IMPORTANT}
OPPOSITE = {"IMPDEV": Importance.NOT_IMPORTANT, "NOIMPDEV": Importance.IMPORTANT}


def check_grades(study: Study, tallies: dict[str, Tally]) -> None:
    graded = [tallies[variable] for variable in OPPOSITE if variable in tallies]
    for tally in graded:
        if not tally.rule.is_default:
            _check_teams_rule(tally, study)
    if len(graded) < len(OPPOSITE):
        return
    deviations = tallies["IMPDEV"].records
    if tallies["NOIMPDEV"].records is not deviations:
        return
    is_safety = study.of_subjects("SAFPOP", deviations, False)
    if any(tally.rule.is_default for tally in graded):
        in_neither = is_safety.copy()
        for tally in graded:
            in_neither[np.concatenate([tally.rows, tally.repeats])] = False
        _report_unknown(deviations, in_neither, study)
        _report_contradictions(deviations, is_safety, study)


def _with_grades(deviations: Records, chosen: np.ndarray) -> Iterator[str]:
    grades = deviations.variable(GRADE).text()
    for row in np.flatnonzero(chosen):
        grade = f"“{grades[row]}”" if grades[row] else "blank"
        yield f"{grade} ({deviations.ids[row]})"


def _report_unknown(deviations: Records, in_neither: np.ndarray, study: Study) -> None:
    if in_neither.any():
        names = [grading.name for grading in gradings_of(deviations)]
        study.findings.warning(
            "data.deviation-ungraded",
            f"Neither IMPDEV nor NOIMPDEV counts {counted(int(in_neither.sum()), 'deviation')} with no known grade",
            deviations.dataset.at(names[0]),
            "Grade each as major or minor, or give IMPDEV and NOIMPDEV their rules.",
            _with_grades(deviations, in_neither),
        )


def _report_contradictions(deviations: Records, is_safety: np.ndarray, study: Study) -> None:
    gradings, count = gradings_of(deviations), len(deviations)
    both = graded_as(gradings, Importance.IMPORTANT, count) & graded_as(gradings, Importance.NOT_IMPORTANT, count)
    if (both & is_safety).any():
        study.findings.warning(
            "count.grades-differ",
            f"{' and '.join(grading.name for grading in gradings)} disagree on deviations, which count as important",
            deviations.dataset.at(),
            "If one of them decides, give IMPDEV and NOIMPDEV their rules.",
            _with_grades(deviations, both & is_safety),
        )


def _check_teams_rule(tally: Tally, study: Study) -> None:
    deviations, variable = tally.records, tally.rule.variable
    classes = deviations.derived(GRADE_CLASS)
    if classes is None:
        return
    # Where the variables disagree, the team's rule is its answer to that.
    gradings, count = gradings_of(deviations), len(deviations)
    contrary = graded_as(gradings, OPPOSITE[variable], count) & ~graded_as(gradings, MEANT[variable], count)
    contrary &= np.isin(np.arange(count), tally.rows)
    if contrary.any():
        study.findings.warning(
            "count.grades-differ",
            f"{variable}'s rule counts {counted(int(contrary.sum()), 'deviation')} graded {OPPOSITE[variable].lower()}",
            tally.rule.at,
            "Check the Programming Note.",
            _with_grades(deviations, contrary),
        )
