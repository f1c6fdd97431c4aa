"""Where each form stands in the CRF."""

from dataclasses import dataclass, field

from acrf.engine.crf.names import key


@dataclass(eq=False)
class Piece:
    """What one page holds of one form. With no `form`, the page belongs to none."""

    page: int
    form: str = ""
    top: float = 0  # of its heading
    folder: str = ""  # the visit that the page itself names
    printed_visit: str = ""  # a visit of the schedule that stands at the page's head, which is less sure
    aliases: tuple[str, ...] = ()  # a short name or an OID
    starts: bool = False  # a new copy, even right after another of the same form
    is_front: bool = False  # a cover or a contents page
    domains: list[str] = field(default_factory=list)
    found_as: str = ""  # its form, before any correction
    is_corrected: bool = False
    is_added: bool = False  # by a correction

    @property
    def visit(self) -> str:
        return self.folder or self.printed_visit


@dataclass(eq=False)
class Copy:
    """A form's run of pages. A casebook has one for each visit."""

    pieces: list[Piece]

    @property
    def first(self) -> Piece:
        return self.pieces[0]

    @property
    def form(self) -> str:
        return self.first.form

    @property
    def pages(self) -> range:
        return range(self.first.page, self.pieces[-1].page + 1)

    @property
    def place(self) -> tuple[int, float]:
        return self.first.page, self.first.top

    @property
    def domains(self) -> list[str]:
        return sorted({domain for piece in self.pieces for domain in piece.domains})


def copies_of(pieces: list[Piece]) -> list[Copy]:
    copies: list[Copy] = []
    latest: dict[str, Copy] = {}
    for piece in (piece for piece in pieces if piece.form):
        copy = latest.get(key(piece.form))
        if copy and _continues(copy, piece):
            copy.pieces.append(piece)
        else:
            copies.append(Copy([piece]))
            latest[key(piece.form)] = copies[-1]
    return copies


def _continues(copy: Copy, piece: Piece) -> bool:
    last = copy.pieces[-1]
    if piece.page == last.page:
        return True
    same_number = not piece.form[0].isdigit() or piece.form.split()[0].casefold() == last.form.split()[0].casefold()
    same_visit = not piece.visit or not copy.first.visit or piece.visit == copy.first.visit
    return piece.page == last.page + 1 and not piece.starts and same_number and same_visit
