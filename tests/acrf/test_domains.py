import pytest

from tests.acrf.crfs import build_pages, rave


def domains_by_page(built):
    return sorted((leaf[-1], leaf[0].split()[0]) for leaf in built.tree("Domains"))


@pytest.mark.parametrize("mark", ["@", ""])
def test_words_about_another_domain_are_no_label(tmp_path, mark):
    mentions = [
        "Report a significant value as an AE (Adverse Event)",
        "MH (Medical History) number",
        "Reason: CM (Concomitant Medication)",
        "EX = exposure",
        f"{mark}Linked to the PR (Procedures) record",
    ]
    pages = rave("Labs", f"{mark}LBORRES", *mentions), rave("Notes", *mentions[:2])
    built = build_pages(tmp_path, *pages)
    assert built.domains == {("LB", "Labs")} and not built.found("acrf.domain-contradicted")


def test_a_flattened_label_may_share_its_line_with_the_header(tmp_path):
    pages = ["VS = Vital Signs Form: Pulse", "Generated On: 1 May"], ["Form: Tracing EG (ECG Test Results)"]
    assert build_pages(tmp_path, *pages).domains == {("VS", "Pulse"), ("EG", "Tracing")}


def test_a_printed_key_is_no_label_in_a_crf_with_annotations(tmp_path):
    built = build_pages(tmp_path, rave("Labs", "@LBORRES", "AE = Adverse Event"), rave("Key", "AE = Adverse Event"))
    assert built.domains == {("LB", "Labs")}


def test_variables_that_contradict_the_labels_are_reported(tmp_path):
    built = build_pages(
        tmp_path,
        rave("Sound", "@FAMH = Findings About", "@FAORRES", "@SUBJID", "@Linked to MHSPID", "@CO = Comments", "@COVAL"),
        rave("Copied", "@AE = Adverse Events", "@CMTRT"),
        rave("Consent", "@DM = Demographics", "@RFICDTC"),
        rave("Consent", "@DSSTDTC"),
    )
    copied, consent = built.found("acrf.domain-contradicted")
    flattened = rave("Dose", "EC = Exposure", "[EXDOSE] ECDOSE"), rave("Pulse", "EG = ECG Results", "Rate VSORRES")
    [flat] = build_pages(tmp_path, *flattened).found("acrf.domain-contradicted")
    assert [found.location.page for found in (copied, consent, flat)] == [2, 4, 2]
    assert "under AE" in copied.message and "of CM" in copied.message


@pytest.mark.parametrize("uncounted", [0, 1, 2])
def test_see_page_finds_the_pages_put_in_front(tmp_path, uncounted):
    front = ["Case Report Form"], ["Table of Contents"]
    firsts = rave("Demography", "@DM = Demographics", "@SEX"), rave("Vitals", "@VSORRES", "@VS = Vital Signs")
    repeats = rave("Demography", f"@See page {3 - uncounted}"), rave("Vitals", f"@See\npage {4 - uncounted}")
    built = build_pages(tmp_path, *front, *firsts, *repeats)
    assert domains_by_page(built) == [(3, "DM"), (4, "VS"), (5, "DM"), (6, "VS")]
    assert not built.found("acrf.see-page")
    assert bool(built.found("acrf.see-page-offset")) == bool(uncounted)


def test_see_page_that_lands_on_another_form_is_reported(tmp_path):
    pages = rave("Vitals", "@VSORRES"), rave("ECG", "@EGORRES"), rave("Vitals", "@See page 2")
    built = build_pages(tmp_path, *pages, rave("Diary", "@See page 9"), rave("Dose", "@See the protocol, page 1"))
    assert domains_by_page(built) == [(1, "VS"), (2, "EG"), (3, "VS")]
    reported = [(found.location.page, found.items) for found in built.found("acrf.see-page")]
    assert reported == [(3, ("page 2 (ECG)",)), (4, ("9",))]


def test_see_page_may_name_another_form_with_the_same_questions(tmp_path):
    questions = ["Systolic pressure", "Diastolic pressure", "Pulse rate", "Body temperature"]
    pages = rave("Vitals", *questions, "@VSORRES"), rave("ECG", "@EGORRES"), rave("Extra", *questions, "@See page 1")
    built = build_pages(tmp_path, *pages)
    assert ("VS", "Extra") in built.domains and not built.found("acrf.see-page")


def test_a_repeat_has_its_first_copys_domains_unless_it_is_not_submitted(tmp_path):
    visits = {"Day 1": (["@VSORRES"], ["@EGORRES"]), "Day 2": ([], ["@NOT SUBMITTED"]), "Day 3": (["@VISITNUM"], [])}
    pages = [
        page
        for visit, (vitals, ecg) in visits.items()
        for page in (rave("Vitals", *vitals, folder=visit), rave("ECG", *ecg, folder=visit))
    ]
    built = build_pages(tmp_path, *pages)
    assert domains_by_page(built) == [(1, "VS"), (2, "EG"), (3, "VS"), (5, "VS"), (6, "EG")]
    assert len(built.found("acrf.domains-repeated")[0].items) == 3
