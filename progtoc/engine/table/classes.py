"""The class of a program's datasets and displays, as far as names, titles and the code show it."""

import re
import tomllib
from importlib import resources

from progtoc.engine.programs.files import Program
from progtoc.engine.r.names import is_adam

CLASSES = ["SDTM", "ADaM", "Table", "Figure", "Listing", "Macro"]
NO_CLASS = ""
PREFIXES = {"Table": r"t|tab|tbl|table", "Figure": r"f|g|fig|figure|graph", "Listing": r"l|lis|lst|list|listing"}
DISPLAY_WORDS = {"table": "Table", "tables": "Table", "figure": "Figure", "listing": "Listing", "listings": "Listing"}
DOMAINS = tomllib.loads((resources.files("progtoc.engine") / "data/sdtm.toml").read_text(encoding="utf-8"))
# DM, SUPPAE, RELREC, and the split LBCH or FACE. Not DEMOG or ADAE.
SDTM_NAME = re.compile(
    rf"(?:SUPP|AP)?(?:{'|'.join(DOMAINS['domains'].split())}|(?:FA|LB|QS)\w{{1,2}})|{'|'.join(DOMAINS['others'].split())}"
)
# ADAM, ADS, ADATA, ANALYSIS and DERIVED, but not ADHOC.
ADAM_LIBREF = re.compile(r".*ADAM.*|AD(?:S|B|ATA)?|ANA(?:L.*)?|DERIV.*")


def _words(name: str) -> list[str]:
    """Of "23_l_pop", l and pop."""
    return re.findall(r"[a-z]+", name.lower()) or [""]


def is_sdtm_name(name: str) -> bool:
    return bool(SDTM_NAME.fullmatch(name))


def is_adam_name(name: str) -> bool:
    """Takes ADSL and ADMH_QC. Leaves ADVERSE and ADDRESS."""
    return is_adam(name.lower().partition("_")[0])


def display_class_of(name: str) -> str:
    """By a prefix, as in t_ae and 23_l_pop, or else by a whole word, as in ae_listing."""
    words = _words(name)
    by_prefix = (kind for kind, prefixes in PREFIXES.items() if re.fullmatch(prefixes, words[0]))
    return next(by_prefix, "") or _class_in(words)


def _class_in(words: list[str]) -> str:
    kinds = {DISPLAY_WORDS[word] for word in words if word in DISPLAY_WORDS}
    return kinds.pop() if len(kinds) == 1 else NO_CLASS


def shown_display_class(program: Program) -> str:
    """Of its displays that have no class of their own: by its name, its drawing, or a title such as "AE Listing"."""
    facts = program.facts
    titles = [*(" ".join(lines) for lines in facts.title_lines), *(title.text for title in facts.title_statements)]
    by_code = "Figure" if facts.draws else _class_in(_words(" ".join(titles)))
    return display_class_of(program.stem) or by_code


def class_without_output(program: Program) -> str:
    name = re.sub(r"^\d+[_-]", "", program.stem)
    first = _words(name)[0]
    if is_sdtm_name(name.upper()) or first == "sdtm":
        return "SDTM"
    if is_adam_name(name) or first in ("a", "d", "ad", "adam"):
        return "ADaM"
    return shown_display_class(program)


def dataset_class(full_name: str, program: Program, display_class: str) -> str:
    """SDTM.XP and OUT.DM are SDTM, and ADAM.DM is ADaM. QC.AE, saved beside a table, has `display_class`."""
    library, _, name = full_name.rpartition(".")
    if is_adam_name(name):
        return "ADaM"
    if "RAW" in library:
        return NO_CLASS
    is_named_for_it = _words(name)[0] in _words(program.stem) and not display_class_of(program.stem)
    may_be_sdtm = "ADAM" not in library and (is_named_for_it or not display_class)
    if "SDTM" in library or (may_be_sdtm and _is_like_sdtm(name, program, is_named_for_it)):
        return "SDTM"
    return display_class or _class_by_surroundings(library, program)


def _is_like_sdtm(name: str, program: Program, is_named_for_it: bool) -> bool:
    """Takes DM, the CM1 of cm.sas, and a TU_ONCO that is saved beside DM. Leaves an AE_COUNTS by itself."""
    is_among_sdtm = any(is_sdtm_name(written.rpartition(".")[2]) for written in program.facts.writes)
    is_programs_domain = is_named_for_it and is_sdtm_name(_words(program.stem)[-1].upper())
    return is_sdtm_name(name) or (is_sdtm_name(_words(name)[0].upper()) and (is_among_sdtm or is_programs_domain))


def _class_by_surroundings(library: str, program: Program) -> str:
    """By the libref, the program's name and folders, or the ADaM datasets that it reads and writes."""
    path = program.source.name.lower()
    if ADAM_LIBREF.fullmatch(library) or "adam" in path:
        return "ADaM"
    if "sdtm" in _words(path):
        return "SDTM"
    datasets = [name.rpartition(".")[2] for name in [*program.facts.reads, *program.facts.writes]]
    return "ADaM" if any(map(is_adam_name, datasets)) or class_without_output(program) == "ADaM" else NO_CLASS
