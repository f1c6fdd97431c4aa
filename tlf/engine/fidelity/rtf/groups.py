"""The groups of an RTF whose text is not the body's: headers, text boxes, pictures, fields and the font table."""

from submissions.engine.text import tidy
from tlf.engine.fidelity.rtf.fields import Field
from tlf.engine.fidelity.rtf.pictures import PictureData
from tlf.engine.fidelity.rtf.reader import FontNames, Reader, Shape
from tlf.engine.fidelity.rtf.stories import Place, Story
from tlf.engine.word.fonts import usual_name


class CreationTime(Place):
    """Its numbers are control words."""


def unseen(reader: Reader, _: None) -> None:
    reader.divert(None)


def unicode_copy(reader: Reader, _: None) -> None:
    r"""\upr holds its text twice, and \ud the copy that is printed."""
    if len(reader.outer) > 1:
        around_both, *_settings = reader.outer[-2]
        reader.divert(around_both)


def font_table(reader: Reader, _: None) -> None:
    names = FontNames()

    def end() -> None:
        for font, written in names.written.items():
            if name := tidy(written.partition(";")[0]):
                reader.fonts.add(font, usual_name(name))
        reader.noted_fonts.clear()

    reader.divert(names, end)


def creation_time(reader: Reader, _: None) -> None:
    reader.divert(CreationTime())


def margin(reader: Reader, kind: tuple[str, str]) -> None:
    if not isinstance(reader.place, Story):
        return
    section, (_, pages) = reader.wording.sections[-1], kind
    # Only a section's first page is sure to exist.
    is_unsure = pages != section.opening or (section.is_continuous and section.start > 0)
    story = Story(reader.wording, [], repeats=True, is_unsure=is_unsure)
    section.margins[kind] = story.lines
    reader.is_in_table = False
    reader.divert(story, story.finish)


def aside(reader: Reader, _: None) -> None:
    """A footnote or a text box. One in a header is part of that header."""
    if (around := reader.story) is None:
        reader.divert(None)
        return
    lines = reader.wording.aside if around is reader.body else around.lines
    story = Story(reader.wording, lines, around.repeats, around.is_unsure)
    reader.is_in_table = False
    reader.divert(story, story.finish)


def list_label(reader: Reader, _: None) -> None:
    label = Place()
    reader.divert(label, lambda: reader.wording.list_labels.add(label.take()))


def shape(reader: Reader, _: None) -> None:
    story = reader.story
    reader.wording.has_drawings |= story is reader.body
    if story is None:
        reader.divert(None)
        return
    properties = Shape(story)

    def end() -> None:
        if "gtextUNICODE" in properties.take():  # WordArt, such as a watermark
            story.note_unread()

    reader.divert(properties, end)


def picture(reader: Reader, _: None) -> None:
    if (story := reader.story) is None:
        reader.divert(None)
        return
    data = PictureData()
    for field in reader.fields.open:
        field.has_picture = True
    if story is reader.body:
        reader.wording.has_drawings = True
        reader.body.note_content()
    reader.divert(data, lambda: story.add_picture(data.examined(reader.with_bitmaps)))


def field(reader: Reader, _: None) -> None:
    opened = Field()

    def end() -> None:
        reader.fields.open.pop()
        if (story := reader.story) and not opened.is_worked_out:
            reader.write(reader.fields.closing_text(opened, story))

    if reader.ending is None:
        reader.fields.open.append(opened)
        reader.ending = end


def instruction(reader: Reader, _: None) -> None:
    written = Place()
    opened = reader.fields.open[-1] if reader.fields.open else Field()

    def end() -> None:
        opened.instruction = written.take().strip()
        story = reader.story
        text = reader.fields.worked_out(opened.instruction, story) if story else None
        if text is not None:
            opened.is_worked_out = True
            reader.write(text)

    reader.divert(written, end)


def result(reader: Reader, _: None) -> None:
    if reader.fields.open and reader.fields.open[-1].is_worked_out:
        reader.divert(None)
