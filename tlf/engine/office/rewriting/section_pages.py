"""LibreOffice cannot count a section's pages, so it is asked for the number of the section's last page."""

from dataclasses import dataclass, field

END_MARK = "Module5End"


@dataclass
class _Section:
    opening: int = -1  # its \sect or \sectd
    last_content: int = -1
    margins: dict[str, range] = field(default_factory=dict)  # its headers and footers, by their control word
    fields: list[int] = field(default_factory=list)  # the instructions of its SECTIONPAGES fields


class SectionPages:
    """Is told of each token right after it is put in `out`. A place is an index in `out`, or -1.

    That number is the count only where the section's pages are numbered from 1. The comparison reports any other.
    """

    def __init__(self, out: list[str]):
        self.out = out
        self.sections = [_Section()]

    def word(self, word: str) -> None:
        if word == "sect":
            self.sections.append(_Section())
        if self.sections[-1].last_content < 0:
            self.sections[-1].opening = len(self.out) - 1

    def content(self) -> None:
        self.sections[-1].last_content = len(self.out) - 1

    def margin(self, word: str, start: int) -> None:
        self.sections[-1].margins[word] = range(start, len(self.out))

    def instruction(self) -> None:
        self.sections[-1].fields.append(len(self.out) - 1)

    def finish(self) -> None:
        inherited: dict[str, str] = {}  # the headers and footers with such a field, which each section needs anew
        for number, section in enumerate(self.sections):
            name = f"{END_MARK}{number}"
            asks = "NUMPAGES" if len(self.sections) == 1 else f"PAGEREF {name}"
            for place in section.fields:
                self.out[place] = self.out[place] and f"{{\\*\\fldinst {asks} }}"
            copies = [text for word, text in inherited.items() if word not in section.margins]
            if copies:
                self.out[section.opening] += "".join(copies).replace(f"{END_MARK}?", name)
            self._hand_down(section, name, inherited)
            if (copies or section.fields) and len(self.sections) > 1 and section.last_content >= 0:
                self.out[section.last_content] += f"{{\\*\\bkmkstart {name}}}{{\\*\\bkmkend {name}}}"

    def _hand_down(self, section: _Section, name: str, inherited: dict[str, str]) -> None:
        """Its headers and footers replace the inherited ones. Those with a field are kept, with its mark left open."""
        for word, places in section.margins.items():
            inherited.pop(word, "")
            if any(place in places for place in section.fields):
                inherited[word] = "".join(self.out[places.start : places.stop]).replace(f"{name} ", f"{END_MARK}? ")
