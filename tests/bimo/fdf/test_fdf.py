import pytest
from hypothesis import given
from hypothesis import strategies as st

from bimo.engine.fdf.amounts import parse_amount, total
from bimo.engine.fdf.splitting import split_address, split_name
from tests.bimo.studies import build_small, investigator, subject
from tests.helpers import write_csv, write_xlsx

ONLY = {"only": "clinsite"}
TWO_SITES = [subject(1, "101"), subject(2, "102")]
LOW, HIGH = "< $25,000", ">= $25,000"


@pytest.mark.parametrize(
    ("amounts", "category"),
    [
        (["$30,000"], HIGH), (["25.000,00"], HIGH), (["24,999.99"], LOW), (["<25k"], LOW), (["None"], LOW),
        (["unknown"], "unknown"),
        ([""], "unknown"), (["15000", "USD 10 000"], HIGH), (["100", ""], "unknown"), (["30k", ""], HIGH),
        (["<25k", "None"], LOW),
        (["<25k", "<25k"], "unknown"), (["≥ $25,000"], HIGH), (["$10-20k"], LOW), (["20,000 to 30,000"], "unknown"),
        (["masked"], "masked"),
    ],
)  # fmt: skip
def test_a_sites_amounts_add_up(amounts, category):
    assert total(map(parse_amount, amounts)).category == category


@pytest.mark.parametrize("text", ["€30.000", "a lot", "1,2,3", "-500", "Yes"])
def test_what_is_not_dollars_is_not_read(text):
    assert parse_amount(text) is None


@given(st.integers(0, 10**9), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_marks_give_the_same_figure(cents, marks):
    assert parse_amount(f"${cents / 100:,.2f}".translate(str.maketrans(",.", marks))).exact == pytest.approx(
        cents / 100
    )


def test_proposed_splits():
    assert list(split_name("Halvorsen, Ari Stiel Radu").values()) == ["Halvorsen", "Ari", "Stiel Radu"]
    assert list(split_name("Prof. Dr. Anna van der Berg, MD").values()) == ["van der Berg", "Anna", ""]
    assert split_address("1 Main St, Suite 4, San Diego, CA 92101, USA", "") == {
        "Street": "1 Main St, Suite 4",
        "City": "San Diego",
        "State": "CA",
        "Postal Code": "92101",
        "Country": "USA",
    }


def test_a_teams_own_headings_with_merged_and_blank_site_cells(tmp_path):
    rows = [
        ["Financial disclosures"],
        [],
        [
            "Site #",
            "Role",
            "Surname",
            "Given Name",
            "Amount (USD)",
            "E-mail",
            "Address",
            "City",
            "State",
            "Zip",
            "Country",
        ],
        [101, "Sub-I", "Ng", "Bo", 20000, "bo@example.org", "1 Main St", "Boston", "MA", 2139, "United States"],
        [None, "PI", "Lee", "Al", "$5,000", "al@example.org"],
        [102, "Principal Investigator", "Roy", "Cy", 15000, None, "2 High St", "Leeds", None, "LS1 4AP", "UK"],
        [None, "Co-investigator", "Fox", "Di"],
        ["Total", None, None, None, 40000],
        ["Amounts are as of the database lock"],
    ]
    built = build_small(
        tmp_path, ONLY, adsl=TWO_SITES, fdf=write_xlsx(tmp_path / "fdf.xlsx", ["A4:A5", "E6:E7"], Sheet=rows)
    )
    assert built.clinsite[["LASTNAME", "EMAIL", "FINLDISC", "STATE", "POSTAL", "COUNTRY"]].values.tolist() == [
        ["Lee", "al@example.org", HIGH, "Massachusetts", "02139", "USA"],
        ["Roy", "", LOW, "NA", "LS1 4AP", "GBR"],
    ]
    assert not built.errors


def test_each_problem_is_found_at_its_cell(tmp_path):
    fdf = [
        investigator(101, Country="Germny"),
        investigator(101, "Second", amount="lots"),
        investigator(102, role="Sub-I"),
        investigator(999),
    ]
    built = build_small(tmp_path, ONLY, adsl=[*TWO_SITES, subject(3, "103")], fdf=fdf)
    cells = {finding.code: finding.location.cell for finding in built.findings}
    wanted = {
        "fdf.country": "L2",
        "fdf.two-principals": "B3",
        "fdf.amount": "E3",
        "fdf.no-principal": "A4",
        "fdf.site-not-in-data": "A5",
        "fdf.site-missing": "",
    }
    assert wanted.items() <= cells.items()
    assert "Germany" in built.found("fdf.country")[0].remedy
    assert built.column("FINLDISC") == ["unknown", LOW, "unknown"]


def test_a_split_is_flagged_until_it_is_corrected_and_a_correction_does_not_outlive_its_cell(tmp_path):
    fdf = write_csv(
        tmp_path / "fdf.csv",
        [["Site", "Investigator", "Amount"], ["101", "Halvorsen, Ari Stiel", "30000"]],
        delimiter=";",
    )
    assert build_small(tmp_path, ONLY, adsl=TWO_SITES[:1], fdf=fdf).found("fdf.name-split")
    fields = [("Last Name", "Halvorsen", "Halvorsen"), ("First Name", "Ari", "Ari Stiel"), ("Amount", "10", "20")]
    corrections = [
        {"site": "101", "person": "Halvorsen, Ari", "field": field, "was": was, "now": now}
        for field, was, now in fields
    ]
    built = build_small(tmp_path, ONLY, adsl=TWO_SITES[:1], fdf=fdf, given={"corrections": corrections})
    assert (built.column("FRSTNAME"), built.column("FINLDISC")) == (["Ari Stiel"], [HIGH])
    assert built.found("fdf.correction-outdated") and not built.found("fdf.name-split")


def test_a_long_street_runs_on_and_v1_has_the_sum(tmp_path):
    street = "Building " + "Long Road " * 25 + "End"
    built = build_small(
        tmp_path,
        ONLY | {"layout": "v1"},
        adsl=TWO_SITES[:1],
        fdf=[investigator(101, amount=100, Street=street), investigator(101, "B", "SI", "2,000")],
    )
    assert f"{built.column('STREET')[0]} {built.column('STREET1')[0]}" == street
    assert built.column("FINLDISC") == [2100]


@pytest.mark.parametrize(
    "total_row",
    [[101, "", "Site total"], [101, "Total"], ["Total for site 101"], [None, None, None, "Subtotal:"], ["101 Total"]],
)
def test_a_sites_total_is_not_added_to_it(tmp_path, total_row):
    fdf = [investigator(101, amount=15000), [*total_row, *[None] * (4 - len(total_row)), 15000]]
    built = build_small(tmp_path, ONLY, adsl=TWO_SITES[:1], fdf=fdf)
    assert built.column("FINLDISC") == [LOW] and not built.found("fdf.site-not-in-data")


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["Site,Last Name,Amount (EUR)", "101,Stone,24000"], "fdf.amount"),
        (["Site,Last Name,Amount,Other", "101,Stone,0,30000"], "fdf.columns-unread"),
        (["Site,Last Name,Amount", "101,Stone,15000", "101,Stone,15000"], "fdf.amount-repeated"),
        (["Site,Last Name,Amount", "101,Stone,15000", "101,,15000"], "fdf.amount-repeated"),
        (["Protocol,Site,Last Name,Amount", "S2,101,Stone,0"], "fdf.wrong-study"),
    ],
)
def test_what_could_make_a_disclosure_wrong_is_reported(tmp_path, lines, code):
    fdf = write_csv(tmp_path / "fdf.csv", [line.split(",") for line in lines])
    assert build_small(tmp_path, ONLY, adsl=TWO_SITES[:1], fdf=fdf).found(code)[0].severity != "note"


def test_the_named_encoding_holds_for_the_fdf(tmp_path):
    (tmp_path / "fdf.csv").write_bytes("Site,Last Name\n101,Иванов\n".encode("cp1251"))
    built = build_small(tmp_path, ONLY | {"encoding": "cp1251"}, adsl=TWO_SITES[:1], fdf=tmp_path / "fdf.csv")
    assert built.column("LASTNAME") == ["Ivanov"]


def test_the_splits_of_all_names_are_one_finding(tmp_path):
    rows = [["Site", "Investigator", "Amount"], ["101", "Ari Halvorsen", "0"], ["102", "Bo Ng", "0"]]
    fdf = write_csv(tmp_path / "fdf.csv", rows)
    [found] = build_small(tmp_path, ONLY, adsl=TWO_SITES, fdf=fdf).found("fdf.name-split")
    assert (found.location.file, found.location.cell) == ("fdf.csv", "")
    assert found.items == (
        "Site 101: “Ari Halvorsen” is read as last name “Halvorsen”, first name “Ari”",
        "Site 102: “Bo Ng” is read as last name “Ng”, first name “Bo”",
    )
