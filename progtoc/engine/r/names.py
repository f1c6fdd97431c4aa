"""What is known of the names in R and its packages."""

import re
import tomllib
from importlib.resources import files
from itertools import takewhile

_NAMES = tomllib.loads(files("progtoc.engine").joinpath("data/r_names.toml").read_text(encoding="utf-8"))
WORDS = {group: set(words.split()) for group, words in _NAMES["words"].items()}
SDTM = re.compile(
    r"(supp)?(a[eg]|b[es]|c[emopv]|d[admsv]|e[cgx]|f[at]|gf|ho|i[es]|lb|m[bhikls]|nv|oe|p[cepr]|qs|r[eps]|s[cemrsuv]"
    r"|t[adeimrsuv]|ur|vs)|relrec|suppqual"
)
DATA_PACKAGE = re.compile(r"sdtm(?!\.oak|checks)|adam|cdisc|pharmaverse|data$|\.test$", re.I)


def _parameters(group: str) -> dict[str, list[str]]:
    return {name: parameters.split() for parameters, names in _NAMES[group].items() for name in names.split()}


READERS, DEVICES, RTF_WRITERS = _parameters("readers"), _parameters("devices"), _parameters("rtf_writers")
TITLE_PARAMETERS = {name: parameter for name, (parameter,) in _parameters("title_parameters").items()}
WRITERS = _parameters("writers") | DEVICES | RTF_WRITERS


def words_in(name: str) -> list[str]:
    """Of read_adam, read.adam or readAdam."""
    return re.split(r"[\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower())


def is_harmless(function: str) -> bool:
    """Takes file.exists and write_log; leaves read_dosing_log."""
    words = set(words_in(function))
    return function in WORDS["harmless"] or bool(words & WORDS["messages"] and "read" not in words)


def is_about_metadata(function: str) -> bool:
    """Takes read_spec; leaves write_xpt_with_metadata."""
    subject = takewhile(lambda word: word not in ("with", "and", "from"), words_in(function))
    return bool(WORDS["metadata"].intersection(subject))


def is_adam(name: str) -> bool:
    return bool(re.fullmatch(r"ad[a-z][a-z0-9]{1,5}", name)) and name not in WORDS["not_adam"]


def is_standard(name: str) -> bool:
    return is_adam(name) or bool(SDTM.fullmatch(name))


def without_prefix(name: str) -> str:
    """The dataset behind a package's name for it. Takes admiral_adsl, sdtm_dm and cadsl; leaves ae_raw."""
    if name.startswith("c") and is_adam(name[1:]):
        return name[1:]
    first, last = name.partition("_")[0], name.rpartition("_")[2]
    return last if is_adam(last) or (SDTM.fullmatch(last) and not is_standard(first)) else name


def is_named_as_dataset(name: str) -> bool:
    """Takes adsl, admiral_dm and rs_onco; leaves add_p and derive_vars_dt."""
    return is_standard(without_prefix(name).partition("_")[0])
