"""ADaM's adverse events and deviations against SDTM's, by subject and sequence number."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from bimo.engine.clinsite.counts import Tally, did_not_occur
from bimo.engine.study.deviations import GRADE_CLASS
from bimo.engine.study.model import Study
from bimo.engine.study.parts import numbered_parts
from bimo.engine.study.per_subject import fatal_events, joined
from bimo.engine.study.records import Records
from submissions.engine.findings import counted

COUNTS_OF = {"AE": ("NSAE", "SAE"), "DV": ("IMPDEV", "NOIMPDEV", "PROTVIOL")}
SERIOUS_IF = ("AESHOSP", "AESLIFE", "AESDISAB", "AESCONG", "AESMIE")  # a fatal event has a warning of its own
NOUNS = {"AE": "adverse event", "DV": "deviation"}
Key = tuple[str, str]  # subject and sequence number


def check_events(study: Study, tallies: dict[str, Tally]) -> None:
    for domain, variables in COUNTS_OF.items():
        sources = {tallies[variable].records.name for variable in variables if variable in tallies}
        for name in sorted(sources):
            _report_unread_parts(study, name)
        if domain == "AE" and "NSAE" in tallies:
            _check_seriousness(tallies["NSAE"])
        pair = (domain, f"AD{domain}")
        if sources.intersection(pair) and all(name in study.data for name in pair):
            _compare(study, domain, " and ".join(sorted(sources)))


def _report_unread_parts(study: Study, name: str) -> None:
    library = study.data.library
    if name in library and (parts := numbered_parts(name, library)):
        message = f"Counts come from {name} alone, and not from what may be more of it"
        remedy = f"If they are parts of one dataset, put them together, or number {name} like the others."
        study.findings.warning("count.part-unread", message, study.data[name].dataset.at(), remedy, parts)


def _check_seriousness(not_serious: Tally) -> None:
    events, rows = not_serious.records, not_serious.rows
    by_criterion = [events.text_of(name).iloc[rows].map({"Y": name}).fillna("") for name in SERIOUS_IF]
    met = joined(*by_criterion).to_numpy()  # for each event, the criteria that it meets
    if (met != "").any():
        message = (
            f"Of the {len(rows):,} events in NSAE, {int((met != '').sum()):,} meet a criterion for seriousness, for"
        )
        subjects = events.ids.to_numpy()[rows]
        items = (f"{subject} ({criteria})" for subject, criteria in zip(subjects, met, strict=True) if criteria)
        remedy = "Check AESER, or explain it in the reviewer's guide."
        at, meant = events.dataset.at("AESER"), events.in_files(rows[met != ""])
        events.study.findings.warning("count.seriousness-differs", message, at, remedy, items, meant)


def _compare(study: Study, domain: str, counted_from: str) -> None:
    adam, sdtm = study.data.peek(f"AD{domain}"), study.data.peek(domain)
    if adam is None or sdtm is None:
        message = f"AD{domain} is not compared with {domain}, since one of them cannot be read."
        study.findings.warning("count.not-compared", message, remedy="Export it again, with USUBJID.")
        return
    analyzed, collected = _events(study, adam, domain), _events(study, sdtm, domain)
    if (analyzed["sequence"] == "").all() or (collected["sequence"] == "").all():
        analyzed, collected = analyzed.assign(sequence=""), collected.assign(sequence="")
        differences = dict(_by_subject(analyzed, collected, domain))
    else:
        analyzed, collected = analyzed.drop_duplicates(), collected.drop_duplicates()
        differences = dict(_by_sequence(analyzed, collected, domain))
    if differences:
        message = (
            f"Safety subjects have {counted(len(analyzed), NOUNS[domain])} in {adam.name} and {len(collected):,} in "
            f"{sdtm.name}. The counts come from {counted_from}. The two differ for"
        )
        remedy = f"Derive {adam.name} again, or count from {sdtm.name} with a Programming Note."
        meant = adam.in_files(_rows_of(analyzed, differences)) + sdtm.in_files(_rows_of(collected, differences))
        study.findings.warning("count.events-differ", message, adam.dataset.at(), remedy, differences.values(), meant)


def _rows_of(events: pd.DataFrame, keys: Iterable[Key]) -> pd.Index:
    return events.index[pd.MultiIndex.from_frame(events[["subject", "sequence"]]).isin(list(keys))]


def _events(study: Study, records: Records, domain: str) -> pd.DataFrame:
    """Those of safety subjects, without the empty records that ADaM may hold for subjects who had none."""
    events = pd.DataFrame(
        {
            "subject": records.ids,
            "sequence": records.text_of(f"{domain}SEQ", "SRCSEQ").str.removesuffix(".0"),
            "kind": _seriousness(records) if domain == "AE" else _importance(records),
        }
    )
    is_real = records.text_of(f"{domain}SEQ", f"{domain}TERM", f"{domain}DECOD", f"{domain}CAT", "AESER") != ""
    return events[is_real & ~did_not_occur(records) & study.of_subjects("SAFPOP", records, False)]


def _seriousness(events: Records) -> pd.Series:
    flags = events.text_of("AESER")
    words = flags.map({"Y": "serious", "N": "not serious"}).fillna("")
    return words + np.where(fatal_events(events) & (flags == "Y"), ", fatal", "")


def _importance(deviations: Records) -> pd.Series | str:
    classes = deviations.derived(GRADE_CLASS)
    return classes.values.str.lower() if classes else ""


def _kinds(events: pd.DataFrame) -> dict[Key, set[str]]:
    kinds: dict[Key, set[str]] = {}
    for subject, sequence, kind in events.to_numpy().tolist():
        kinds.setdefault((subject, sequence), set()).add(kind)
    return kinds


def _by_sequence(analyzed: pd.DataFrame, collected: pd.DataFrame, domain: str) -> Iterator[tuple[Key, str]]:
    in_adam, in_sdtm = _kinds(analyzed), _kinds(collected)
    for key in {**in_sdtm, **in_adam}:
        if in_adam.get(key) == in_sdtm.get(key):
            continue
        subject, sequence = key
        adam_says = " and ".join(sorted(in_adam.get(key, ())))
        sdtm_says = " and ".join(sorted(in_sdtm.get(key, ())))
        if key not in in_adam:
            fault = [sdtm_says, f"not in AD{domain}"]
        elif key not in in_sdtm:
            fault = [adam_says, f"not in {domain}"]
        elif adam_says and sdtm_says and adam_says.removesuffix(", fatal") != sdtm_says.removesuffix(", fatal"):
            fault = [f"{adam_says} in AD{domain}", f"{sdtm_says} in {domain}"]
        else:
            continue
        record = f"{domain}SEQ {sequence or 'missing'}"
        yield key, f"{subject} ({', '.join(filter(None, [record, *fault]))})"


def _by_subject(analyzed: pd.DataFrame, collected: pd.DataFrame, domain: str) -> Iterator[tuple[Key, str]]:
    """With no sequence numbers, each subject's number of records is all that can be compared."""
    in_adam, in_sdtm = Counter(analyzed["subject"]), Counter(collected["subject"])
    for subject in {**in_sdtm, **in_adam}:
        if in_adam[subject] != in_sdtm[subject]:
            yield (subject, ""), f"{subject} ({in_adam[subject]} in AD{domain}, {in_sdtm[subject]} in {domain})"
