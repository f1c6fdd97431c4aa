"""What a reader does to show page 3,000 of a 500 MB PDF, and how much of the file that takes."""

import io
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pikepdf
from pikepdf import Dictionary, Name

from submissions.formats.pdf.joining.finish import finish
from submissions.formats.pdf.outline import Bookmark
from submissions.formats.pdf.reading.on_demand import opened_on_demand, tile_picture
from submissions.formats.pdf.reading.outline_items import read_outline
from submissions.formats.pdf.reading.page_tree import Shortcuts
from submissions.formats.pdf.reading.sheets import read_sheet
from submissions.formats.pdf.reading.shown import Tile

PAGES, WANTED = 10_000, 3_000
SITES, LISTINGS = 157, 21  # 3,454 bookmarks
NOISE_PIXELS = 222


class CountedFile(io.FileIO):
    count = 0

    def readinto(self, buffer):
        length = super().readinto(buffer)
        self.count += length
        return length


def write_large(path: Path) -> None:
    """Each page has 36 lines, and a picture of noise that gives it its weight."""
    pdf = pikepdf.new()
    font = pdf.make_indirect(Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Courier))
    for number in range(1, PAGES + 1):
        noise = pdf.make_stream(random.randbytes(NOISE_PIXELS**2), Subtype=Name.Image, ColorSpace=Name.DeviceGray)
        noise.Width, noise.Height, noise.BitsPerComponent = NOISE_PIXELS, NOISE_PIXELS, 8
        lines = "".join(f"(Sheet {number} row {row} Headache mild resolved) '" for row in range(36))
        page = pdf.add_blank_page(page_size=(792, 612))
        page.Resources = Dictionary(Font=Dictionary(F=font), XObject=Dictionary(I=noise))
        drawing = f"q 80 0 0 80 500 480 cm /I Do Q BT /F 10 Tf 13 TL 60 570 Td {lines} ET"
        page.Contents = pdf.make_stream(drawing.encode())
    bookmarks = []
    for site in range(SITES):
        first = site * LISTINGS * 3
        listings = [Bookmark(f"Listing {number + 1}", first + number * 3) for number in range(LISTINGS)]
        bookmarks.append(Bookmark(f"Site {site + 1}", first, listings))
    finish(pdf, bookmarks, path)


@contextmanager
def measured(step: str, path: Path) -> Iterator[io.BufferedReader]:
    counted = CountedFile(path)
    began = time.perf_counter()
    with io.BufferedReader(counted) as file:
        yield file
    print(f"{step}: {time.perf_counter() - began:.2f} s, {counted.count / 1e6:.2f} MB read")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.pdf"
        write_large(path)
        print(f"{path.stat().st_size / 1e6:.0f} MB")
        with measured("Finding the pages, once", path) as file:
            shortcuts = Shortcuts.of(file)
        update = shortcuts.update(range(WANTED, WANTED + 1))
        with measured("The page", path) as file, opened_on_demand(file, update) as pdf, pdf.page(WANTED) as page:
            assert read_sheet(page).text.startswith(f"Sheet {WANTED} ")
            tile_picture(page, Tile(1320))
        with measured("The bookmarks, once", path) as file:
            assert len(read_outline(file)) == SITES * (LISTINGS + 1)


if __name__ == "__main__":
    main()
