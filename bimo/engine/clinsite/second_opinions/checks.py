"""All the second opinions, for a study whose counts are made."""

from bimo.engine.clinsite.counts import Tally
from bimo.engine.clinsite.second_opinions.events import check_events
from bimo.engine.clinsite.second_opinions.grades import check_grades
from bimo.engine.clinsite.second_opinions.subjects import check_subjects
from bimo.engine.study.model import Study


def ask_second_opinions(study: Study, tallies: dict[str, Tally]) -> None:
    for check in (check_events, check_grades, check_subjects):
        with study.findings.carry_on():
            check(study, tallies)
