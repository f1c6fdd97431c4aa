"""A page's header and footer, and the room that they leave for the body."""

from typing import NamedTuple

from tlf.engine.rtf.document import Block, PageSetup, Paragraph, Section, Unknown
from tlf.engine.rtf.layout.flow import Flow
from tlf.engine.rtf.layout.model import Band, Strip, gap_between

LEAST_BODY = 10  # points of height


class Furniture(NamedTuple):
    header: list[Band]
    footer: list[Band]
    top: float  # of the body
    bottom: float

    @property
    def has_text(self) -> bool:
        return any(not band.strip.is_empty for band in [*self.header, *self.footer])


def furniture_of(section: Section, pages: str, flow: Flow) -> Furniture:
    """For its "first", "even" or "default" pages."""
    setup = section.setup
    header, header_bottom = _header(section.margins.get(("header", pages), ()), setup, flow)
    footer, footer_height = _stacked(_strips(section.margins.get(("footer", pages), ()), flow), setup, 0)
    footer_top = setup.height - setup.footer_bottom - footer_height
    top, bottom = abs(setup.top), setup.height - abs(setup.bottom)
    if header and setup.top >= 0:
        top = max(top, header_bottom)
    if footer and setup.bottom >= 0:
        bottom = min(bottom, footer_top)
    if bottom - top < LEAST_BODY or setup.room < LEAST_BODY:
        raise Unknown("margins, a header or a footer that leave no room on the page")
    return Furniture(header, [band._replace(y=band.y + footer_top) for band in footer], top, bottom)


def _strips(blocks: tuple[Block, ...] | list[Block], flow: Flow) -> list[Strip]:
    return [strip for strip in flow.strips(blocks) if isinstance(strip, Strip)]


def _is_framed(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.format.frame is not None and not block.is_empty


def _header(blocks: tuple[Block, ...], setup: PageSetup, flow: Flow) -> tuple[list[Band], float]:
    """SAS puts the date in a frame at the top margin. What would run into it goes beneath it."""
    framed = [block for block in blocks if isinstance(block, Paragraph) and _is_framed(block)]
    flowing = _strips([block for block in blocks if not _is_framed(block)], flow)
    if not framed:
        return _stacked(flowing, setup, setup.header_top)
    frame = framed[0].format.frame
    if frame is None or any(paragraph.format.frame != frame for paragraph in framed):
        raise Unknown("several frames in a header")
    unframed = [block._replace(format=block.format._replace(frame=None, alignment=frame.side)) for block in framed]
    frame_top = abs(setup.top) + frame.top
    in_frame, frame_bottom = _stacked(_strips(list(unframed), flow), setup, frame_top)
    bands, bottom = _stacked(flowing, setup, setup.header_top, avoided=(frame_top, frame_bottom))
    return [*in_frame, *bands], max(bottom, frame_bottom)


def _stacked(
    strips: list[Strip], setup: PageSetup, y: float, avoided: tuple[float, float] = (0, 0)
) -> tuple[list[Band], float]:
    """From `y` down, and where they end."""
    bands: list[Band] = []
    for strip in strips:
        y += gap_between(bands[-1].strip, strip, setup.adds_spacing) if bands else strip.above
        if not strip.is_empty and y < avoided[1] and y + strip.height > avoided[0]:
            y = avoided[1] + strip.above
        bands.append(Band(setup.left + setup.gutter, y, strip))
        y += strip.height
    return bands, y + (strips[-1].below if strips else 0)
