"""The datasets and files that the text of a reviewer's guide or program contents names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto


class Guide(Enum):
    ANALYSIS = auto()
    TABULATION = auto()
    BIMO = auto()
    PROGRAMS = auto()
    UNSPECIFIED = auto()  # such as one guide to all of a study's data


@dataclass(frozen=True)
class FileMention:
    name: str
    words_before: list[str]  # nearest last; the start of a name that wraps is among them
    starts_line: bool
    in_folder: bool


URL = re.compile(r"(?:\w+://|www\.)(?:\S*[/_-]\n)*\S*")
# Takes t_ae.sas and adsl-r.txt; leaves support.sas.com, cran.r-project.org and *.sas.
FILE = re.compile(r"(?<![\w.*>}&-])\w[\w.-]*\.(?:xpt|sas|txt|rmd|r|py)(?![\w-]|\.\w)", re.IGNORECASE)
WRAP_AT_EXTENSION = re.compile(r"(?<=\w)(?:\n\.|\.\n)(?=(?:xpt|sas|txt)\b)")
PLACEHOLDER = re.compile(r"xx|^(file|program|dataset|domain)[_-]?(name)?\.|^.\.", re.IGNORECASE)
WRAPPED_WITHIN = 8  # lines, where a table is drawn row by row

ADAM = r"(?P<name>AD[A-Z0-9]{1,6})"
SDTM = r"(?P<name>SUPP[A-Z]{2,4}|RELREC|[A-Z]{2}(?:[A-Z0-9]{2})?)"
DASH = r" ?[\u2013\u2014:-] "
SUBSECTION = r"^\d+\.\d+\.\d+\.? ?"
ADAM_CLASS = r"(?:BDS|OCCDS|ADAM OTHER|BASIC DATA|OCCURRENCE DATA)"
ADAM_DATASETS = [
    re.compile(pattern, re.MULTILINE)
    for pattern in (
        rf"{SUBSECTION}{ADAM}(?:{DASH}| \()",  # 5.2.1 ADSL - Subject Level
        rf"^{ADAM}{DASH}.*\bData(?: ?set)?\b",  # ADAE - Adverse Events Analysis Data
        rf"\b{ADAM}\s\([^()]*\s[Dd]ata(?: ?set)?\)",  # ADVS (Vital Signs Analysis Data)
        rf"\b{ADAM}\s(?:analysis\s)?data ?set\b",
        rf"^{ADAM}\s(?:(?!AD[A-Z]+\s)[^\n.]*\n){{0,3}}(?:[^\n.]* )?{ADAM_CLASS}\s+X",  # a row of the inventory
    )
]
SDTM_DATASETS = [
    re.compile(rf"{SUBSECTION}{SDTM}{DASH}", re.MULTILINE),
    re.compile(r"\b(?P<name>SUPP[A-Z]{2})\s(?:data ?set|domain)\b"),
]
SDTM_INVENTORY = re.compile(r"Dataset\s+Label", re.IGNORECASE)
SDTM_ROW = re.compile(rf"^{SDTM}{DASH}(?:.*\n)?.*\bX\b", re.MULTILINE)
# A row's outputs and inputs. The macros come next, and one may be called ADDPAGE.
CONTENTS_COLUMNS = re.compile(r"Create\s\w+:\s(?:\S+,\s)*\S+\s(?:[\w.]+,\s)*[\w.]+")
# ADaM's variables, and the field's abbreviations.
NO_DATASET = re.compile(r"AD(T|TM|TF|Y|UR[NUC]?|AM|AMIG|RG|.*XX.*|A|L|R|HD)|SDTM|ADAM|XX.*|SUPP(XX|QUAL)")

DENIAL = re.compile(
    r"(?:\bnot|n['\u2019]t|\bnever)\s+(?:\w+\s+){0,2}?"
    r"(?:submit|includ|collect|creat|provid|produc|generat|deliver|part\s+of)"
    r"|\bno\s+(?:data|records|observations)\b|\b(?:omitted|excluded|removed|dropped)\s+from\s+th\w+\s+(?:subm|pack)"
    r"|\b(?:up)?on\s+request|\bpreviously\s+submitted|\b(?:intermediate|temporary)\s+data",
    re.IGNORECASE,
)
SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z])|\n(?=\d+(?:\.\d+)+ ?[A-Z])")
# The template asks which domains were not submitted; the answer runs to its next question or heading.
ANSWER = re.compile(r"not\s+submitted[^?.]{0,80}\?(.{0,1500}?)(?:\?|\n\d+\.\d|\Z)", re.DOTALL)
BEFORE_DENIAL = 150  # characters: a table has no full stops to end its sentences
AFTER_DENIAL = 400


def tidy(page: str) -> str:
    lines = "\n".join(" ".join(line.split()) for line in page.splitlines() if line.strip())
    return WRAP_AT_EXTENSION.sub(".", URL.sub("(link)", re.sub("[\u2010\u2011]", "-", lines)))


def files_named(page: str) -> Iterator[FileMention]:
    for match in FILE.finditer(page):
        before = page[: match.start()]
        lines = before.split("\n")[-WRAPPED_WITHIN:]
        starts_line = not re.search(r"[A-Za-z]", lines[-1])
        words = re.findall(r"[\w.-]+", " ".join(lines))
        yield FileMention(match[0], words, starts_line, before.endswith(("/", "\\")))


def datasets_named(page: str, guide: Guide) -> list[str]:
    """Only where the text treats a name as a dataset's. Takes `the ADLB dataset`; leaves `ADURN is in days`."""
    if guide == Guide.PROGRAMS:
        page = " ".join(CONTENTS_COLUMNS.findall(page))
    sdtm = [*SDTM_DATASETS, SDTM_ROW] if SDTM_INVENTORY.search(page) else SDTM_DATASETS
    patterns = {
        Guide.ANALYSIS: ADAM_DATASETS,
        Guide.TABULATION: sdtm,
        Guide.UNSPECIFIED: ADAM_DATASETS + sdtm,
        Guide.PROGRAMS: [re.compile(rf"\b{ADAM}\b")],
        Guide.BIMO: [],
    }[guide]
    names = [match["name"] for pattern in patterns for match in pattern.finditer(page)]
    return [name for name in names if not NO_DATASET.fullmatch(name)]


def said_to_be_absent(pages: list[str]) -> set[str]:
    """The words of statements such as `NV was not submitted`. Leaves `NV was not coded`."""
    text = "\n".join(pages)
    passages = ANSWER.findall(text)
    for sentence in SENTENCE_END.split(text):
        for denial in DENIAL.finditer(sentence):
            passage = sentence[max(denial.start() - BEFORE_DENIAL, 0) : denial.end() + AFTER_DENIAL]
            # In `screen failures are not included in ADSL`, the dataset is there.
            passages.append(re.sub(r"\b(?:in|from)\s+(?:the\s+)?[A-Z]{2,8}\b", "", passage))
    return {word.rstrip(".") for passage in passages for word in re.findall(r"\w[\w.-]*", passage)}
