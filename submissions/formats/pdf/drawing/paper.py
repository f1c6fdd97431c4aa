"""Page sizes, FDA's margins, and a page that has been drawn."""

import struct
import zlib
from dataclasses import dataclass, field
from functools import lru_cache

LEADING = 10.5
BLUE = "0 0 0.8 rg"  # of links
SIZES = {"letter": (612, 792), "a4": (595, 842)}
BINDING = 54  # 0.75 in
MARGIN = 36
FLUSHED, EMPTY_BLOCK = b"\x00\x00\xff\xff", b"\x03\x00"  # of a compressed stream
Rectangle = tuple[float, float, float, float]


@dataclass(frozen=True)
class Paper:
    size: str = "letter"
    landscape: bool = True

    @property
    def width(self) -> int:
        short, long = SIZES[self.size]
        return long if self.landscape else short

    @property
    def height(self) -> int:
        short, long = SIZES[self.size]
        return short if self.landscape else long

    @property
    def left(self) -> int:
        return MARGIN if self.landscape else BINDING

    @property
    def right(self) -> int:
        return self.width - MARGIN

    @property
    def top(self) -> int:
        return self.height - BINDING

    @property
    def footer(self) -> int:
        """The baseline of the bundle's page number."""
        return 30

    @property
    def bottom(self) -> int:
        return 44

    @property
    def room(self) -> int:
        return self.right - self.left

    def centered(self, width: float) -> float:
        """Where a line of this width begins."""
        return self.left + (self.room - width) / 2


@dataclass(slots=True)
class DrawnPage:
    """Held compressed: a large study has a hundred thousand of these."""

    content: bytes
    links: list[tuple[Rectangle, int | str]] = field(default_factory=list)  # to a page, or a relative path

    @classmethod
    def of(cls, operators: str) -> "DrawnPage":
        packer = zlib.compressobj(2)
        return cls(packer.compress(operators.encode("ascii")) + packer.flush(zlib.Z_SYNC_FLUSH) + packer.flush())

    def followed_by(self, operators: str) -> bytes:
        """Its content with a line more, as one stream: a second for each page would double the time of saving.

        `of` ends the stream with an empty block and the checksum (RFC 1950, 1951). The line takes that block's place.
        """
        more = operators.encode("ascii")
        body, checksum = self.content[:-4], int.from_bytes(self.content[-4:])
        if not body.endswith(FLUSHED + EMPTY_BLOCK) or len(more) > 0xFFFF:
            return zlib.compress(zlib.decompress(self.content) + more, 2)
        last_block = struct.pack("<BHH", 1, len(more), len(more) ^ 0xFFFF) + more
        return body.removesuffix(EMPTY_BLOCK) + last_block + zlib.adler32(more, checksum).to_bytes(4)


@lru_cache(maxsize=4096)
def rule(left: float, right: float, y: float, weight: float = 0.6, grey: float = 0) -> str:
    return f"{weight} w {grey} G {left} {y:.2f} m {right} {y:.2f} l S\n"
