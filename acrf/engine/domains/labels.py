"""The SDTM domains that a text names, by a label or by its variables."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import lru_cache
from importlib.resources import files

from submissions.engine.text import tidy

_DATA = tomllib.loads((files("acrf.engine") / "data/domains.toml").read_text(encoding="utf-8"))
STANDARD: dict[str, str] = _DATA["labels"]
SUFFIXES, DEMOGRAPHICS, OFTEN_SPLIT = (set(_DATA[name].split()) for name in ("suffixes", "demographics", "split"))
CODE = r"(?:SUPP|SQ)?[A-Z]{2}[A-Z0-9]{0,2}"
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
    own = code[2:] if code.startswith("AP") and len(code) == 4 else code
    return own in STANDARD or bool(re.fullmatch("[XYZ][A-Z]", own))


@lru_cache(maxsize=50_000)
def variable_domains(text: str, has_demographics: bool = False) -> frozenset[str]:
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


def labels_in(text: str, is_annotation: bool, page_text: str, defined: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each domain's code and label. Printed text also holds such things as "PR = Partial Response"."""
    for found in LABEL.finditer(text[:2000]) if "=" in text or "(" in text else ():
        written, label = found["code"], tidy(found["bracketed"] or found["plain"]).strip("'\"‘’“” ,")
        code = parent(written)
        if not re.search(r"[^\W\d]{2}", label) or NOT_SUBMITTED.search(label):
            continue
        if written != code:
            if is_code(code[:2]) or is_code(code):
                yield code, ""
            continue
        base = code[2:] if code.startswith("AP") and len(code) == 4 else code[:2]
        usual = _stems(defined.get(code) or STANDARD.get(base, ""))
        sounds_right = bool(_stems(label) & usual)
        below = re.match(r"\n([A-Za-z /]+)$", text[found.end() :], re.M)
        if found["plain"] and below and set() < _stems(below[1]) <= usual:  # the label has wrapped in its box
            label = f"{label} {below[1]}"
        has_variables = any(word in SUFFIXES for word in re.findall(rf"\b{base}([A-Z]{{3,6}})\b", page_text))
        stands_alone = not text[: found.start()].rpartition("\n")[2].strip()
        if is_code(code) or code in defined:
            is_own = base not in STANDARD and stands_alone and not label.isupper() and len(label) > 5
            is_label = sounds_right or is_own or (stands_alone and is_annotation) or (has_variables and len(label) > 5)
        elif len(code) == 2:
            is_label = has_variables and stands_alone and is_annotation
        else:
            is_split = base in STANDARD and code not in DEMOGRAPHICS and not label.isupper()
            is_label = is_split and (sounds_right or (base in OFTEN_SPLIT and is_annotation and len(code) == 4))
        if is_label:
            yield code, label


def is_flattened(text: str) -> bool:
    """Whether printed text starts as an annotation does."""
    label = LABEL.match(text)
    return bool(ANNOTATION.match(text) or (label and any(labels_in(label[0], False, "", {}))))


def before_flattened(text: str) -> str:
    starts = (gap.start() for gap in re.finditer(r" (?=\[?[A-Z]{2})", text) if is_flattened(text[gap.end() :]))
    return text[: next(starts, None)]


def _stems(label: str) -> set[str]:
    return {word[:4] for word in re.findall(r"[a-z]{3,}", label.lower())} - {"and", "not", "test", "resu"}
