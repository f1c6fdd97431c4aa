"""Who took part in the synthetic study, and how it went for them. Every name in it is made up."""

import random
from dataclasses import dataclass, field

from submissions.example.designs import PARALLEL, Design

STUDYID = "EXM-301"
TITLE = PARALLEL.title
SPONSOR = "Example Therapeutics, Inc."
ARMS = {"Placebo": -0.1, "Examplatide 5 mg": -0.8, "Examplatide 10 mg": -1.2}  # and the effect on HbA1c
VISITS = {"Screening": -14, "Baseline": 0, "Week 4": 28, "Week 12": 84, "Week 24": 168}  # and days from first dose
LAST_DAY = 168
CROSSOVER_DAY = 84
FIRST_CONSENT = 23_400  # in January 2024, as a SAS date
COUNTRIES = ["USA", "USA", "DEU", "USA", "BRA", "POL", "CAN", "ESP"]
CRITERIA = {
    "INCL02": "HbA1c from 7.0% to 10.5% at screening",
    "INCL04": "Stable dose of metformin for at least 90 days",
    "EXCL03": "History of pancreatitis",
    "EXCL07": "Estimated glomerular filtration rate below 45 mL/min/1.73 m2",
}
REASONS = ["ADVERSE EVENT", "WITHDRAWAL BY SUBJECT", "LOST TO FOLLOW-UP", "PHYSICIAN DECISION", "LACK OF EFFICACY"]


@dataclass(frozen=True)
class ExampleSite:
    id: str
    country: str
    vigilance: float  # how readily it reports events, so that some sites stand out


@dataclass
class Subject:
    site: ExampleSite
    number: str
    age: int
    sex: str
    consent: int
    failed: str = ""  # the criterion not met
    arm: str = ""
    received: str = ""
    cohort: str = ""
    days_treated: int = 0
    treatment_reason: str = ""
    study_reason: str = ""
    second_arm: str = ""  # in a crossover; `arm` and `received` are then the first period's
    second_received: str = ""

    @property
    def treatments_received(self) -> list[str]:
        return list(filter(None, [self.received, self.second_received]))

    @property
    def planned_arm(self) -> str:
        return " then ".join(filter(None, [self.arm, self.second_arm]))

    @property
    def actual_arm(self) -> str:
        return " then ".join(self.treatments_received)

    def treatment_on(self, day: int) -> str:
        return self.second_received if self.second_received and day > CROSSOVER_DAY else self.received

    @property
    def id(self) -> str:
        return f"{STUDYID}-{self.site.id}-{self.number}"

    @property
    def start(self) -> int:
        return self.consent - VISITS["Screening"]

    @property
    def last_dose(self) -> int:
        return self.start + self.days_treated

    @property
    def end(self) -> int:
        if self.failed:
            return self.consent + 7
        return self.last_dose + 3 if self.study_reason else self.start + LAST_DAY

    @property
    def died(self) -> bool:
        return self.study_reason == "DEATH"

    @property
    def visits(self) -> dict[str, int]:
        return {visit: day for visit, day in VISITS.items() if self.received and self.start + day <= self.end}


@dataclass
class ExampleStudy:
    seed: int
    sites: list[ExampleSite]
    subjects: list[Subject] = field(default_factory=list)
    design: Design = PARALLEL

    @property
    def treated(self) -> list[Subject]:
        return [subject for subject in self.subjects if subject.received]

    def chance(self, topic: str) -> random.Random:
        """One stream for each topic, so that a change to one leaves the others as they were."""
        return random.Random(f"{self.seed} {topic}")


def study_day(days_from_first_dose: int) -> int:
    """The day of the first dose is day 1, and there is no day 0."""
    return days_from_first_dose + 1 if days_from_first_dose >= 0 else days_from_first_dose


def status(reason_for_leaving: str) -> str:
    return "DISCONTINUED" if reason_for_leaving else "COMPLETED"


def invent_study(sites: int, subjects: int, seed: int, design: Design = PARALLEL) -> ExampleStudy:
    chance = random.Random(seed)
    study = ExampleStudy(seed, [_invent_site(index, chance) for index in range(sites)], design=design)
    enrolling = study.sites[:-1] if sites > 3 else study.sites  # the last site has one screen failure and nobody else
    sizes = [chance.lognormvariate(0, 0.55) for _ in enrolling]
    seen = dict.fromkeys(study.sites, 0)
    for site in sorted(study.sites + chance.choices(enrolling, sizes, k=subjects - sites), key=lambda site: site.id):
        seen[site] += 1
        subject = Subject(
            site,
            number=f"{seen[site]:03}",
            age=round(chance.triangular(30, 80, 59)),
            sex=chance.choice("FM"),
            consent=FIRST_CONSENT + chance.randrange(300),
        )
        if site not in enrolling or (seen[site] > 1 and chance.random() < 0.18):
            subject.failed = chance.choice(list(CRITERIA))
        else:
            _take_part(subject, chance, design)
            if design.crosses_over:
                _cross_over(subject, design)
        study.subjects.append(subject)
    return study


def _invent_site(index: int, chance: random.Random) -> ExampleSite:
    return ExampleSite(f"{101 + index:04}", COUNTRIES[index % len(COUNTRIES)], vigilance=chance.lognormvariate(0, 0.35))


def _take_part(subject: Subject, chance: random.Random, design: Design) -> None:
    subject.arm = chance.choice(design.treatments)
    subject.cohort = chance.choices(["Metformin", "Metformin and insulin"], [3, 1])[0]
    if subject.number != "001" and chance.random() < 0.03:
        subject.study_reason = "WITHDRAWAL BY SUBJECT"
        return
    subject.received = subject.arm if chance.random() > 0.02 else chance.choice(design.treatments)
    subject.days_treated = LAST_DAY
    if chance.random() < 0.2:
        subject.days_treated = chance.randrange(7, LAST_DAY - 7)
        subject.treatment_reason = "DEATH" if chance.random() < 0.08 else chance.choice(REASONS)
        if subject.treatment_reason in ("DEATH", "LOST TO FOLLOW-UP") or chance.random() < 0.6:
            subject.study_reason = subject.treatment_reason


def _cross_over(subject: Subject, design: Design) -> None:
    subject.second_arm = design.other_than(subject.arm)
    if subject.days_treated > CROSSOVER_DAY:
        subject.second_received = subject.second_arm
