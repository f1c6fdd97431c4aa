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
    # A new copy, even right after another of the same form: set by an old bookmark, or by `part_copies`.
    starts: bool = False
    is_front: bool = False  # a cover or a contents page
    domains: list[str] = field(default_factory=list)
    found_as: str = ""  # its form, before any correction
    is_corrected: bool = False
    is_added: bool = False  # by a correction
    sees: list[int] = field(default_factory=list)  # the pages whose annotations it says to see
    ref: str = ""  # its RefName or OID
    is_continued: bool = False  # from the page before, with no heading of its own
    end_matter: str = ""  # the heading of what follows the forms; such a page `is_front` too
    is_guessed: bool = False  # its form is named by the most prominent heading, for want of better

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
    for piece in pieces:
        if not piece.form:
            continue
        copy = latest.get(key(piece.form))
        if copy is None or _starts_anew(piece, copy):
            copy = latest[key(piece.form)] = Copy([])
            copies.append(copy)
        copy.pieces.append(piece)
    return copies


def _starts_anew(piece: Piece, copy: Copy) -> bool:
    """Whether a piece starts another copy of its form, of which `copy` is the latest.

    "3.1 Vital Signs" does so right after "2.1 Vital Signs"; a second page of "2.1 Vital Signs" does not.
    """
    last = copy.pieces[-1]
    if piece.page == last.page:
        return False
    follows_a_gap = piece.page != last.page + 1
    has_other_number = piece.form[0].isdigit() and _first_word(piece.form) != _first_word(last.form)
    has_other_visit = bool(piece.visit and copy.first.visit) and piece.visit != copy.first.visit
    return piece.starts or follows_a_gap or has_other_number or has_other_visit


def _first_word(form: str) -> str:
    return form.split()[0].casefold()
