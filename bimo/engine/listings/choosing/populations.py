"""Which subjects a listing's Population takes in."""

import re

import numpy as np

from bimo.engine.study.arms import UNKNOWN
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS
from submissions.engine.findings import Location
from submissions.engine.text import plain
from submissions.formats.conditions.selection import mask_of

# Each name, and the flags that can define it, best first.
POPULATIONS = {
    "|enrolled|screened|consented": [],
    "safety|saf|(as)?treated": ["TREATED"],
    "itt|intent(ion)?totreat(itt)?": ["ITTFL", "RANDOMIZED"],
    "randomi[sz]ed": ["RANDOMIZED"],
    "mitt|modifiedintent(ion)?totreat": ["MITTFL"],
    "fas|full": ["FASFL"],
    "efficacy|eff": ["EFFFL", "FASFL", "ITTFL"],
    "pp|perprotocol": ["PPROTFL", "PPSFL", "PPFL"],
}


def population(study: Study, text: str, at: Location) -> np.ndarray | None:
    """A flag for each subject, or None for everyone."""
    subjects = study.data[SUBJECTS]
    if re.search(r"[=<>]", text):
        return mask_of(subjects, text)
    if re.fullmatch(r"\w+FL", text, re.I):
        return mask_of(subjects, f'{text}="Y"')
    name = plain(re.sub(r"\b(all|population|analysis|set|subjects|patients|participants)\b", "", text, flags=re.I))
    flags = next((flags for names, flags in POPULATIONS.items() if re.fullmatch(names, name)), None)
    if flags == []:
        return None
    for flag in flags or []:
        if subjects.has(flag) and not subjects.variable(flag).is_empty:
            return _randomized(study, text, at) if flag == "RANDOMIZED" else mask_of(subjects, f'{flag}="Y"')
    study.findings.warning(
        "listing.population-unknown",
        f"No flag in the data defines the population “{text}”, so it is printed as a label and leaves nobody out.",
        at,
        'Write a flag or a condition, such as PKFL="Y", as the population or in Where.',
    )
    return None


def _randomized(study: Study, text: str, at: Location) -> np.ndarray:
    """Those with an arm stay in where the data does not say, or where nobody was randomized."""
    answers = study.data[SUBJECTS].variable("RANDOMIZED").text()
    in_doubt = study.subjects["has_arm"] & ((answers == UNKNOWN) | ~(answers == "Y").any())
    if in_doubt.any():
        message = f"The population “{text}” takes in subjects with an arm and no record of randomization"
        remedy = "Write a flag or a condition as the population."
        study.findings.warning("listing.population-unknown", message, at, remedy, study.subjects["USUBJID"][in_doubt])
    return np.asarray((answers == "Y") | in_doubt)
