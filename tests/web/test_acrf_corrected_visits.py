"""A corrected page stays at the visit that the CRF's old bookmarks gave it."""

import pikepdf
import pytest
from django.urls import reverse

from tests.acrf.crfs import QUESTIONS, Built, write_crf
from tests.web.test_acrf_pages import send

VISITS = {"Week 1": {"Dosing": 0, "Weight": 1}, "Week 2": {"Dosing": 2}, "Week 3": {"Dosing": 4, "Weight": 5}}
FORMS = ["Dosing", "Weight", "Dosing", "Weight", "Dosing", "Weight"]  # the second Weight has no bookmark
AS_FOUND = {(visit, form, page + 1) for visit, forms in VISITS.items() for form, page in forms.items()}


@pytest.fixture
def corrected(client, study, upload, press_build, tmp_path):
    pages = ([f"#{form}", *QUESTIONS, f"Remark {letter}"] for form, letter in zip(FORMS, "abcdef", strict=True))
    with pikepdf.open(write_crf(tmp_path / "plain.pdf", *pages)) as pdf:
        with pdf.open_outline() as outline:
            for visit, forms in VISITS.items():
                outline.root.append(pikepdf.OutlineItem(visit, min(forms.values())))
                outline.root[-1].children += [pikepdf.OutlineItem(*form) for form in forms.items()]
        pdf.save(tmp_path / "acrf.pdf")
    upload(tmp_path / "acrf.pdf")

    def correct(page, **fields):
        send(client, reverse("acrf-piece", args=[study.pk, page - 1]), **fields)
        build = press_build("acrf")
        assert not build.findings.filter(code__regex="only-in|copy-unknown|near-match").exists()
        return set(Built(build.outputs.get(use="main").local_path, []).tree("Visits"))

    return correct


@pytest.mark.parametrize(
    ("page", "fields", "gone", "added"),
    [
        (4, {"form": "Weight"}, set(), {("Week 2", "Weight", 4)}),
        (4, {"form": "Height"}, set(), {("Week 2", "Height", 4)}),
        (6, {"form": "Height"}, {("Week 3", "Weight", 6)}, {("Week 3", "Height", 6)}),
        (6, {"form": ""}, {("Week 3", "Weight", 6)}, set()),
        (2, {"form": "Weight", "also": "Pulse"}, set(), {("Week 1", "Pulse", 2)}),
        (3, {"form": "Diary"}, {("Week 2", "Dosing", 3)}, {("Week 2", "Diary", 3), ("Week 2", "Dosing", 4)}),
    ],
)
def test_a_corrected_page_stays_at_its_visit(corrected, page, fields, gone, added):
    assert corrected(page, **fields) == AS_FOUND - gone | added
