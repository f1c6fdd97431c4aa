"""The line at the foot of every drawn page, with the page's number in its file."""

from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper


class Footer:
    def __init__(self, text: str, paper: Paper, fonts: Fonts):
        self.paper, self.fonts = paper, fonts
        self._text = fonts.at(paper.left, paper.footer, fonts.wrap(text, paper.room - 60)[0])

    def content_of(self, drawn: DrawnPage, index: int) -> bytes:
        """The page's compressed content, with this line."""
        number = str(index + 1)
        left = self.paper.right - self.fonts.width(number)
        return drawn.followed_by(self._text + self.fonts.at(left, self.paper.footer, number))
