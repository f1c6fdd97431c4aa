"""The SDTM domains that a text names, by a label or by its variables."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from submissions.engine.text import tidy

_DATA = tomllib.loads((files("acrf.engine") / "data/domains.toml").read_text(encoding="utf-8"))
STANDARD: dict[str, str] = _DATA["labels"]
SUFFIXES, DEMOGRAPHICS, OFTEN_SPLIT = (set(_DATA[name].split()) for name in ("suffixes", "demographics", "split"))
CODE = r"(?:SUPP|SQ)?[A-Z]{2}[A-Z0-9]{0,2}"
# "DM (Demographics)" and "DM = Demographics", but not "DM.SEX = F".
LABEL = re.compile(
    rf"(?<![\w.=])(?P<code>{CODE}) ?(?:\((?P<bracketed>(?:[^()]|\([^()\n]*\))+)\)|= ?(?P<plain>[^=\n;]+?)(?=,? "
    rf"{CODE} ?[=(]| Form:|[\n;]|$))"
)
ANNOTATION = re.compile(r"[A-Z][A-Z0-9.]+ ?=|\[?NOT SUBMITTED")
NOT_SUBMITTED = re.compile(r"not (submitted|entered|mapped)", re.I)


def parent(code: str) -> str:
    """Supplemental qualifiers are bookmarked with the domain that they qualify."""
    return re.sub(r"^(SUPP|SQ(?=AP))", "", code)


def is_code(code: str) -> bool:
    """Standard, a sponsor's own (X-, Y-, Z-), or of associated persons."""
    domain = _without_associated_persons(code)
    return domain in STANDARD or bool(re.fullmatch("[XYZ][A-Z]", domain))


def base_of(code: str) -> str:
    """MH, of MH, APMH or MHCV."""
    return _without_associated_persons(code)[:2]


def _without_associated_persons(code: str) -> str:
    return code[2:] if code.startswith("AP") and len(code) == 4 else code


@lru_cache(maxsize=50_000)
def variable_domains(text: str, has_demographics: bool = False) -> frozenset[str]:
    """AE for "AETERM", "AE.VISIT" or "SUPPAE", and nothing for "AEROSOL"."""
    found = set()
    for dataset, word in re.findall(r"\b(?:([A-Z]{2,8})\.)?([A-Z][A-Z0-9]{2,7})\b", text):
        if dataset and is_code(parent(dataset)):
            found.add(parent(dataset))
        elif word.startswith("SUPP") and is_code(parent(word)):
            found.add(parent(word))
        elif word[2:] in SUFFIXES and is_code(word[:2]):
            found.add(word[:2])
    if has_demographics and not found and re.split(r"\W", text)[0] in DEMOGRAPHICS:
        found.add("DM")
    return frozenset(found)


def has_variable_of(code: str, text: str) -> bool:
    """Takes MHCV for a text with MHTERM or SUPPMH, and DM for one with SEX. Leaves PR for one with PRIOR."""
    base = base_of(code)
    if base == "DM" and not DEMOGRAPHICS.isdisjoint(re.findall(r"\w+", text)):
        return True
    return base in map(base_of, variable_domains(text))


class DomainLabel(NamedTuple):
    code: str
    label: str  # blank for supplemental qualifiers, whose label is not their domain's


@dataclass
class _Candidate:
    """Text in the shape of a label, and the tests of whether it is one."""

    code: str
    label: str
    following: str  # the text into which it may have wrapped
    is_annotation: bool
    before: str  # on its line
    after: str
    page_text: str
    defined: Mapping[str, str]  # define.xml's labels

    @property
    def base(self) -> str:
        return base_of(self.code)

    @property
    def stands_alone(self) -> bool:
        """At the start of its line."""
        return not self.before.strip()

    @property
    def words_before(self) -> list[str]:
        """Apart from other labels."""
        return re.findall(r"[^\s,;]+", LABEL.sub("", self.before))

    @property
    def usual_stems(self) -> set[str]:
        return _stems(self.defined.get(self.code) or STANDARD.get(self.base, ""))

    def sounds_right(self) -> bool:
        """Takes "VS = Vitals", and leaves "PR = Partial Response"."""
        return bool(_stems(self.label) & self.usual_stems)

    def has_variables(self) -> bool:
        """Takes PR on a page with PRTRT, and leaves it on one with PRIOR."""
        endings = re.findall(rf"\b{self.base}([A-Z]{{3,6}})\b", self.page_text)
        return not SUFFIXES.isdisjoint(endings)

    def is_sponsors(self) -> bool:
        """Takes a line "XP = Pain Diary", and leaves "XX = YEARS"."""
        return self.base not in STANDARD and self.stands_alone and not self.whole_label.isupper() and self.is_long

    def is_split_dataset(self) -> bool:
        """Takes the annotation "LBCH = Chemistry", and leaves "RACE = White" and "LBCH = HIGH"."""
        if self.base not in STANDARD or self.code in DEMOGRAPHICS or self.whole_label.isupper():
            return False
        is_often_split = self.base in OFTEN_SPLIT and self.is_annotation and len(self.code) == 4
        return self.sounds_right() or is_often_split

    def is_in_sentence(self) -> bool:
        """Takes "Report it as an AE (Adverse Event)" and "AE (Adverse Event) number". Leaves "Pulse VS (Vitals)"."""
        last_word = "".join(self.words_before[-1:])
        follows_a_word = last_word.isalpha() and last_word.islower() and last_word != "domain"
        is_beside_header = re.match(r" [A-Z]\w+(?: [A-Z]\w+)?: \S", self.after)  # such as "Form: Pulse"
        goes_on = bool(re.match(r" ?[.?:]|,? ?[A-Z]?[a-z]", self.after)) and not is_beside_header
        return follows_a_word or goes_on

    def is_printed_aside(self) -> bool:
        """Takes the key "AE = adverse event", and "Reason: AE (Adverse Event)" on a page with DSTERM."""
        if self.is_annotation:
            return False
        return self.label.islower() or bool(self.words_before and variable_domains(self.page_text))

    def is_mention(self) -> bool:
        """Words about a domain that the page does not collect."""
        is_prose = self.is_in_sentence() or self.is_printed_aside()
        return is_prose and not has_variable_of(self.code, self.page_text)

    def is_label(self) -> bool:
        return self.names_a_domain() and not self.is_mention()

    def names_a_domain(self) -> bool:
        heads_a_box = self.stands_alone and self.is_annotation
        if is_code(self.code) or self.code in self.defined:
            if heads_a_box or self.sounds_right() or self.is_sponsors():
                return True
            return self.is_long and self.has_variables()
        if len(self.code) == 2:
            return heads_a_box and self.has_variables()
        return self.is_split_dataset()

    @property
    def whole_label(self) -> str:
        """In a narrow box, "CM = Concomitant" goes on with the line "Medications", but not with "CMTRT"."""
        below = re.match(r"\n([A-Za-z /]+)$", self.following, re.M)
        if below is None:
            return self.label
        stems = _stems(below[1])
        return f"{self.label} {below[1]}" if stems and stems <= self.usual_stems else self.label

    @property
    def is_long(self) -> bool:
        """Longer than such a value as "Yes" or "mmHg"."""
        return len(self.whole_label) > 5


def labels_in(text: str, is_annotation: bool, page_text: str, defined: Mapping[str, str]) -> Iterator[DomainLabel]:
    """Takes "AE = Adverse Events". Leaves a printed "PR = Partial Response", and "See the AE (Adverse Event) log"."""
    if "=" not in text and "(" not in text:
        return
    for found in LABEL.finditer(text[:2000]):
        label = tidy(found["bracketed"] or found["plain"]).strip("'\"‘’“” ,")
        has_a_word = re.search(r"[^\W\d]{2}", label)
        if not has_a_word or NOT_SUBMITTED.search(label):
            continue
        code = parent(found["code"])
        if code != found["code"]:  # supplemental qualifiers
            if any(map(is_code, (code, code[:2]))):
                yield DomainLabel(code, "")
            continue
        before = text[: found.start()].rpartition("\n")[2]
        after = text[found.end() :].partition("\n")[0]
        following = "" if found["bracketed"] else text[found.end() :]
        candidate = _Candidate(code, label, following, is_annotation, before, after, page_text, defined)
        if candidate.is_label():
            yield DomainLabel(code, candidate.whole_label)


def is_flattened(text: str) -> bool:
    """Whether printed text starts as an annotation does."""
    label = LABEL.match(text)
    return bool(ANNOTATION.match(text) or (label and any(labels_in(label[0], False, "", {}))))


def before_flattened(text: str) -> str:
    """Of "Vital Signs VS = Vital Signs", the first two words."""
    for gap in re.finditer(r" (?=\[?[A-Z]{2})", text):
        if is_flattened(text[gap.end() :]):
            return text[: gap.start()]
    return text


def _stems(label: str) -> set[str]:
    return {word[:4] for word in re.findall(r"[a-z]{3,}", label.lower())} - {"and", "not", "test", "resu"}
