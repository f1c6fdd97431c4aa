"""The line at the foot of every drawn page, with the page's number in its file."""

from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper


class Footer:
    def __init__(self, text: str, paper: Paper, fonts: Fonts):
        self.paper, self.fonts = paper, fonts
        self._text = fonts.at(paper.left, paper.footer, fonts.wrap(text, paper.room - 60)[0])
        self._around: dict[int, tuple[str, str]] = {}  # the operators before and after a number of so many digits

    def content_of(self, drawn: DrawnPage, index: int) -> bytes:
        """The page's compressed content, with this line."""
        number = str(index + 1)
        if len(number) not in self._around:
            zeros = "0" * len(number)  # every digit is as wide
            line = self.fonts.at(self.paper.right - self.fonts.width(zeros), self.paper.footer, zeros)
            before, _, after = line.rpartition(zeros)
            self._around[len(number)] = self._text + before, after
        return drawn.followed_by(number.join(self._around[len(number)]))
