"""PDFs of drawn pages, which Module5 writes itself, as other libraries read them."""

import io
import pickle
import zlib

import pikepdf
import pypdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper
from submissions.formats.pdf.joining.bundle import Bundle, Entry
from tests.helpers import bookmarks, page_texts

ASCII = st.text(st.characters(max_codepoint=127))
TITLES = ["Plain", "A (b) \\ c", "Müller", "Иванов ≥ 5", "1 0 R >> endobj"]


def assert_sound(path):
    """qpdf works the hints out anew, and compares them with the file's."""
    with pikepdf.open(path, attempt_recovery=False) as pdf:
        said = io.StringIO()
        assert pdf.check_linearization(said), said.getvalue()
        assert pdf.check_pdf_syntax() == [] and pdf.get_warnings() == []


@settings(max_examples=15)
@given(
    st.lists(
        st.lists(st.tuples(st.sampled_from(TITLES), st.integers(1, 3)), min_size=1, max_size=6), min_size=1, max_size=5
    )
)
def test_any_shape_of_bundle_is_a_sound_linearized_file(tmp_path_factory, shapes):
    path, fonts = tmp_path_factory.mktemp("pdf") / "a.pdf", Fonts()

    def entry(title, pages):
        return Entry(title, [DrawnPage.of(fonts.at(99, 99, fonts.printable(title)))] * pages)

    entries = [Entry(f"Site {n}", children=[entry(*child) for child in shape]) for n, shape in enumerate(shapes)]
    Bundle(["Étude (1)"], Paper(), fonts).write(entries, path)
    assert_sound(path)
    assert pypdf.PdfReader(path, strict=True).metadata.title == "Étude (1)"
    expected = [((site.title, child.title), child.span.start) for site in entries for child in site.children]
    assert [(tuple(titles), page) for titles, page in bookmarks(path) if len(titles) == 2] == expected
    texts = page_texts(path)
    assert all(texts[page].split() == [*titles[1].split(), str(page + 1)] for titles, page in expected)


def test_bookmarks_are_closed_and_linked_both_ways(tmp_path):
    children = [Entry(title, [DrawnPage.of("")]) for title in "abc"]
    Bundle(["Title"], Paper(), Fonts()).write([Entry("Site", children=children)], tmp_path / "a.pdf")
    with pikepdf.open(tmp_path / "a.pdf") as pdf:
        root = pdf.Root.Outlines
        assert (root.Count, root.First.Count) == (1, -3)
        last = root.Last.Last
        assert [last.Title, last.Prev.Title, last.Prev.Prev.Title, last.Parent.Title] == ["c", "b", "a", "Site"]


def test_a_link_to_a_file_keeps_its_name(tmp_path):
    page = DrawnPage.of("")
    page.links = [((1, 2, 3, 4), "../a (1)/é.txt")]
    Bundle(["Title"], Paper(), Fonts()).write([Entry("Part", [page])], tmp_path / "a.pdf")
    assert_sound(tmp_path / "a.pdf")
    with pikepdf.open(tmp_path / "a.pdf") as pdf:
        [link] = pdf.pages[0].Annots
        assert (link.A.S, link.A.F.UF, list(link.Rect)) == ("/Launch", "../a (1)/é.txt", [1, 2, 3, 4])


@given(ASCII, ASCII | st.just("x" * 70_000))
def test_a_line_joins_a_compressed_page(operators, more):
    for page in DrawnPage.of(operators), DrawnPage(zlib.compress(operators.encode())):
        assert zlib.decompress(page.followed_by(more)).decode() == operators + more


def test_a_copy_of_the_fonts_shows_the_letters_met_and_refuses_others():
    fonts = Fonts()
    met = fonts.printable("Иванов")
    copy = pickle.loads(pickle.dumps(fonts))
    assert copy.at(1, 2, copy.printable("Müller Иванов")) == fonts.at(1, 2, f"Müller {met}")
    with pytest.raises(LookupError, match="U.03A9"):
        copy.printable("Ω")
