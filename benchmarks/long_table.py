"""A listing as SAS's ODS RTF writes one: titles in the header, heading rows, and every cell formatted anew."""

import random

ROWS_PER_PAGE = 31
EDGES = [1500, 3100, 6300, 7600, 8900, 10200, 11500, 12960]
HEADINGS = ["Subject", "Visit", "Parameter (Unit)", "Date", "Result", "Baseline", "Change", "Range"]
PARAMETERS = [
    "Alanine Aminotransferase (U/L)", "Albumin (g/L)", "Bilirubin (\\'b5mol/L)", "Creatinine (\\'b5mol/L)",
    "Hemoglobin (mmol/L)", "Platelets (10{\\super 9}/L)", "Potassium (mmol/L)", "Sodium (mmol/L)",
]  # fmt: skip
PADDING = "\\clpadt30\\clpadft3\\clpadr30\\clpadfr3"
PAGE = "Page {\\field{\\*\\fldinst { PAGE }}} of {\\field{\\*\\fldinst { NUMPAGES }}}"


def row(cells, edges=EDGES, settings="", border=""):
    definitions = "".join(f"{border}\\cltxlrtb\\clvertalt\\clcbpat2{PADDING}\\cellx{edge}\r\n" for edge in edges)
    texts = "".join(f"\\pard\\plain\\intbl\\sb30\\sa30\\ql\\f1\\fs16\\cf1{{{cell}\\cell}}\r\n" for cell in cells)
    return f"\\trowd\\trkeep{settings}\\trqc\r\n{definitions}{texts}{{\\row}}\r\n"


def record(number, chance):
    result, baseline = chance.uniform(1, 300), chance.uniform(1, 300)
    return [
        f"01-{700 + number // 4000}-{1000 + number // 40}",
        f"Week {number // 8 % 5 * 4}",
        PARAMETERS[number % 8],
        f"{chance.randint(2021, 2024)}-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}",
        f"{result:.2f}",
        f"{baseline:.2f}",
        f"{result - baseline:.2f}",
        chance.choice(["NORMAL", "HIGH", "LOW"]),
    ]


def write_long_table(path, pages, is_paged=False):
    """With `is_paged`, each page is a section with a table of its own, as when a program breaks the pages itself."""
    chance = random.Random(1)
    titles = "".join(row([title], [12960]) for title in (PAGE, "Listing 16.2.8.1", "Laboratory Results"))
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(
            "{\\rtf1\\ansi\\ansicpg1252\\uc1\\deff0{\\fonttbl{\\f1\\fmodern\\fprq1\\fcharset0 Courier New;}}"
            "{\\colortbl;\\red0\\green0\\blue0;\\red255\\green255\\blue255;}\\widowctrl\\paperw15840\\paperh12240"
            "\\margl1440\\margr1440\\margt1440\\margb1440\\sectd\\lndscpsxn\\headery1440\\footery1440"
            f"{{\\header\\pard\\plain\\qc{{{titles}\\pard{{\\par}}}}}}"
            f"{{\\footer\\pard\\plain\\qc{{{{\\par}}{row(['All data are synthetic.'], [12960])}\\pard}}}}"
        )
        headings = row(HEADINGS, settings="\\trhdr", border="\\clbrdrb\\brdrs\\brdrw10\\brdrcf1")
        file.write(headings)
        for number in range(pages * ROWS_PER_PAGE):
            if is_paged and number and number % ROWS_PER_PAGE == 0:
                file.write(f"\\pard\\sect{headings}")
            file.write(row(record(number, chance)))
        file.write("\\pard}")
