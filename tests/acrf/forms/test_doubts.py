"""Warnings of a form that may have been missed."""

import pikepdf
import pytest

from tests.acrf.crfs import QUESTIONS, build, build_pages, rave, write_crf

CODES = "acrf.heading-inside", "acrf.long-form", "acrf.old-bookmark"


def doubts(built):
    return {finding.code: finding.items for finding in built.findings if finding.code in CODES}


def inform(title, *more):
    return [f"#AB1: {title} ({title[:2]}) [frm{title}]", *QUESTIONS, *more]


@pytest.mark.parametrize("above", [[], QUESTIONS * 3], ids=["at the head", "further down"])
def test_a_heading_like_the_forms_inside_one(tmp_path, above):
    pages = inform("Consent"), inform("Pulse"), [*above, "#Adverse Events", *QUESTIONS], ["#Pulse, cont.", *QUESTIONS]
    assert doubts(build_pages(tmp_path, *pages)) == {"acrf.heading-inside": ("“Adverse Events” in “Pulse” (page 3)",)}


def test_a_heading_in_another_type_over_other_domains(tmp_path):
    first = rave("Pulse", "@VSORRES")
    assert not doubts(build_pages(tmp_path, first, ["#Standing", *QUESTIONS, "@VSORRES"]))
    built = build_pages(tmp_path, first, ["#Side Effects", *QUESTIONS, "@AETERM"])
    assert doubts(built) == {"acrf.heading-inside": ("“Side Effects” in “Pulse” (page 2)",)}


def test_a_form_far_longer_than_the_rest_unless_its_pages_name_it(tmp_path):
    built = build_pages(tmp_path, rave("Consent"), rave("Pulse"), *[QUESTIONS] * 12, rave("ECG"), *[rave("Diary")] * 13)
    assert doubts(built) == {"acrf.long-form": ("“Pulse” has 13 where 1 is usual (pages 2-14)",)}


def test_an_old_bookmark_that_no_new_one_matches(tmp_path):
    crf = write_crf(tmp_path / "crf.pdf", ["Case Report Form"], rave("Consent"), rave("Pulse"), QUESTIONS, QUESTIONS)
    with pikepdf.open(crf, allow_overwriting_input=True) as pdf:
        with pdf.open_outline() as outline:
            titles = ["Front", "ICF", "Pulse", "Pulse (continued)", "Diary"]
            outline.root.extend(pikepdf.OutlineItem(title, page) for page, title in enumerate(titles))
        pdf.save()
    assert doubts(build(crf, tmp_path / "out")) == {"acrf.old-bookmark": ("“Diary”, now in “Pulse” (page 5)",)}


@pytest.mark.parametrize("name", ["msg-v1/acrf", "odm/acrf", "single-forms/VITALSIGNS_aCRF"])
def test_sound_public_crfs_raise_no_doubt(reference, tmp_path, name):
    assert not doubts(build(reference / f"acrf/{name}.pdf", tmp_path))
