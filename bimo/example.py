"""The synthetic study's FDF and spec. Every name and address is made up."""

from pathlib import Path

from bimo.engine.fdf.template import HEADINGS
from bimo.engine.spec.sheets import SHEETS
from submissions.engine.text import slug
from submissions.example.study import ExampleStudy
from submissions.formats.spreadsheets.writer import Cell, write_workbook

# Country: its name, dialling code, places (street, city, state, postal code), surnames and given names.
COUNTRIES = {
    "USA": ("United States", "+1 617",
    [("Alder Street", "Cambridge", "MA", "02139"), ("Mesa Drive", "Austin", "TX", "78701"),
    ("Lake Avenue", "Madison", "WI", "53703")],
            "Whitlock Okafor Brennan Castellano Lindqvist Raman", "Dana Marcus Priya Helen Thomas"),
    "CAN": ("Canada", "+1 514", [("Rue des Érables", "Montréal", "QC", "H2K 3V5")], "Gagnon Thibault Mercer",
    "Élise Owen Claire"),
    "DEU": ("Germany", "+49 221", [("Lindenstraße", "Köln", "", "50674")], "Müller Brandt Köhler", "Jürgen Anke Lena"),
    "BRA": ("Brazil", "+55 11", [("Rua das Acácias", "São Paulo", "SP", "01310-100")], "Araújo Conceição Lima",
    "João Inês Rafael"),
    "POL": ("Poland", "+48 42", [("ul. Ogrodowa", "Łódź", "", "90-001")], "Woźniak Król Wójcik", "Michał Zofia Paweł"),
    "ESP": ("Spain", "+34 95", [("Calle del Olmo", "Málaga", "", "29001")], "Núñez Ibáñez Serrano",
    "Lucía Andrés Marta"),
}  # fmt: skip
AMOUNTS: list[Cell] = [*["None"] * 7, 1500, 4200, "$12,000", "$30,000"]
WEEK_24 = 'PARAMCD="HBA1C" and AVISIT="Week 24"'
SPEC: dict[str, list[list[Cell]]] = {
    "Clinsite": [["SPONCNT", "1", ""], ["IND", "999001", ""], ["UNDERIND", "Y", ""], ["NDA", "999002", ""]],
    "Endpoints": [
        ["Change in HbA1c at Week 24", "Continuous", "ADEFF", WEEK_24, "CHG", "mean", "", ""],
        ["HbA1c below 7% at Week 24", "Binary", "ADEFF", WEEK_24, "AVAL", "proportion", "AVAL < 7", ""],
        ["Time to rescue therapy", "Time to event", "ADTTE", "", "", "", "", "CNSR"],
    ],
    "Entities": [
        [
            "Example Clinical Research",
            "Monitoring, data management",
            "Site monitoring",
            "trials@example.org",
            "Raleigh, NC",
        ],
        ["Example Central Laboratory", "HbA1c and safety tests", "None", "lab@example.org", "Indianapolis, IN"],
    ],
}


def write(study: ExampleStudy, folder: Path) -> None:
    write_workbook(folder / "fdf.xlsx", {"FDF": [HEADINGS[:-1], *_investigators(study)]})
    write_workbook(folder / "bimo-spec.xlsx", {sheet: [SHEETS[sheet], *rows] for sheet, rows in SPEC.items()})


def _investigators(study: ExampleStudy) -> list[list[Cell]]:
    chance, rows = study.chance("FDF"), []
    for site in study.sites:
        country, dial, places, surnames, given_names = COUNTRIES[site.country]
        street, city, state, postal = chance.choice(places)
        for number, last in enumerate(chance.sample(surnames.split(), chance.randint(1, 3))):
            first = chance.choice(given_names.split())
            row: list[Cell] = [
                site.id, f"{city} Research Center {int(site.id)}",
                "Sub-Investigator" if number else "Principal Investigator",
                last, first, chance.choice(["", "A", "J", "M"]), chance.choice(AMOUNTS),
                f"{dial} 555 01{chance.randrange(100):02}", f"{dial} 555 01{chance.randrange(100):02}",
                f"{slug(first)}.{slug(last)}@example.org",
            ]  # fmt: skip
            rows.append(
                row + ([""] * 5 if number else [f"{chance.randrange(1, 400)} {street}", city, state, postal, country])
            )
    return rows
