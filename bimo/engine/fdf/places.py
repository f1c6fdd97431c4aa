"""Country codes and the names of states."""

import json
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from bimo.engine.fdf.phrases import TABLE
from submissions.engine.text import nearest, plain, to_ascii

# Names in common use that ISO 3166 does not list.
EVERYDAY = {
    "GBR": ["UK", "Great Britain", "England", "Scotland", "Wales", "Northern Ireland"],
    "USA": ["America"], "RUS": ["Russia"], "KOR": ["Korea", "Republic of Korea", "Korea, South"], "TUR": ["Turkey"],
    "NLD": ["Holland", "The Netherlands", "Nederland"], "CIV": ["Ivory Coast"], "DEU": ["Deutschland"],
    "ESP": ["España"], "BRA": ["Brasil"], "ITA": ["Italia"], "ARE": ["UAE"], "CHN": ["PRC", "Mainland China"],
    "MKD": ["Macedonia"], "COD": ["Democratic Republic of the Congo", "DRC"], "XKS": ["Kosovo", "XK", "XKX", "XKS"],
}  # fmt: skip
GENC_ONLY = {"XKS"}
# Where two letters are the usual way to write a state or province.
ABBREVIATING = {"USA": "US", "CAN": "CA", "AUS": "AU", "BRA": "BR", "MEX": "MX", "IND": "IN"}
# Where ISO 3166 lists the states as addresses write them, so that any other name is a slip.
STATES_CHECKED = ("USA", "CAN", "AUS")
EVERYDAY_STATES = {
    "USA": ["Washington DC", "US Virgin Islands", "Fla", "Penna", "W Va", "N Mex", "N Dak", "S Dak", "AA", "AE", "AP"],
    "CAN": ["PQ", "PEI", "NWT", "Alta", "Nfld", "Yukon Territory", "Colombie-Britannique", "Nouveau-Brunswick",
            "Nouvelle-Écosse", "Terre-Neuve-et-Labrador", "Île-du-Prince-Édouard"],
}  # fmt: skip
# Countries of their own in ISO 3166, whose addresses have a US state code.
US_TERRITORIES = {"PRI": "PR", "GUM": "GU", "VIR": "VI", "ASM": "AS", "MNP": "MP"}
# Mexico's usual abbreviations, where they are not the ISO code.
MEXICAN = {
    "AGS": "AGU", "BC": "BCN", "CAMP": "CAM", "CDMX": "CMX", "DF": "CMX", "CHIH": "CHH", "CHIS": "CHP", "COAH": "COA",
    "DGO": "DUR", "EDOMEX": "MEX", "GTO": "GUA", "HGO": "HID", "MICH": "MIC", "NL": "NLE", "QRO": "QUE", "QR": "ROO",
    "QROO": "ROO", "TAMPS": "TAM", "TLAX": "TLA",
}  # fmt: skip


def _iso(part: str) -> bytes:
    """pycountry's file. Importing it and making its objects takes several times as long."""
    spec = find_spec("pycountry")
    assert spec and spec.origin
    return (Path(spec.origin).parent / "databases" / f"iso{part}.json").read_bytes()


@cache
def _countries() -> dict[str, str]:
    names = {
        country[field]: country["alpha_3"]
        for country in json.loads(_iso("3166-1"))["3166-1"]
        for field in ("alpha_2", "alpha_3", "name", "official_name", "common_name")
        if field in country
    }
    return names | {name: code for code, everyday in EVERYDAY.items() for name in everyday}


@cache
def _codes() -> dict[str, str]:
    return {plain(to_ascii(name)): code for name, code in _countries().items()}


def country_code(text: str) -> str:
    return _countries().get(text) or _codes().get(plain(to_ascii(text)), "")


def has_states(country: str) -> bool:
    return country in TABLE["places"]["with_states"]


def has_postal_codes(country: str) -> bool:
    return country not in TABLE["places"]["without_postal_codes"]


def nearest_countries(text: str) -> list[str]:
    return nearest(text, (name for name in _countries() if len(name) > 3), cutoff=70)


@cache
def _states(country: str) -> dict[str, str]:
    """Each name by its code. Of the five thousand subdivisions, only the country's are parsed."""
    prefix = f"{ABBREVIATING[country]}-"
    entries = re.findall(rb'"code":\s*"%b[^}]*}' % prefix.encode(), _iso("3166-2"))  # the code comes first in each
    states = [json.loads(b"{" + entry) for entry in entries]
    return {state["code"].removeprefix(prefix): state["name"] for state in states}


def is_unknown_state(text: str, country: str) -> bool:
    """Takes `Texsa` and `Ontario` in the USA. Leaves `TX`, `Calif.`, `Texas (TX)`, and any region of Spain."""
    if not text or country not in STATES_CHECKED:
        return False
    states = _states(country)
    written = plain(to_ascii(text))
    spellings = [*states, *EVERYDAY_STATES.get(country, [])]
    spellings += [both for code, name in states.items() for both in (code + name, name + code)]
    is_begun = len(written) > 2 and any(plain(to_ascii(name)).startswith(written) for name in states.values())
    return not is_begun and written not in {plain(to_ascii(spelling)) for spelling in spellings}


def nearest_states(text: str, country: str) -> list[str]:
    return nearest(text, _states(country).values(), cutoff=70)


def state_name(text: str, country: str) -> str:
    code = plain(to_ascii(text)).upper()
    if US_TERRITORIES.get(country) == code:
        country = "USA"
    if country == "MEX":
        code = MEXICAN.get(code, code)
    if country not in ABBREVIATING or len(code) > 3:
        return text
    return _states(country).get(code, text)
