"""Pictures inside RTF and Word files."""

import io
import struct

import docx
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.tlf.office.batch import converts, word_file
from tests.tlf.outputs import row, rtf
from tlf.engine.fidelity.embedded import DAMAGED, examine


def bitmap(form="PNG", size=(200, 150)):
    file = io.BytesIO()
    Image.effect_mandelbrot(size, (-2, -1, 1, 1), 50).convert("RGB").save(file, form)
    return file.getvalue()


def drawing(label):
    """A WMF of a box and a label of even length."""
    records = [
        (0x020C, struct.pack("<2h", 300, 400)),
        (0x041B, struct.pack("<4h", 290, 390, 10, 10)),
        (0x0521, struct.pack("<H", len(label)) + label.encode() + struct.pack("<2h", 100, 50)),
        (0, b""),
    ]
    body = b"".join(struct.pack("<IH", 3 + len(values) // 2, kind) + values for kind, values in records)
    return struct.pack("<3HIHIH", 1, 9, 0x300, 9 + len(body) // 2, 0, 100, 0) + body


def pict(data, form="pngblip"):
    return rf"{{\pict\{form}\picw400\pich300\picwgoal4000\pichgoal3000 {data.hex()}}}"


def half(data):
    return data[: len(data) // 2]


def with_picture(data, crop=0):
    document = docx.Document()
    document.add_paragraph("Text")
    shape = document.add_picture(io.BytesIO(bitmap()))
    next(iter(document.part.package.image_parts))._blob = data
    blip = shape._inline.xpath(".//a:blip")[0]
    blip.addnext(blip.makeelement(blip.tag.replace("blip", "srcRect"), {"l": str(crop)}))
    return word_file(document)


def damaged():
    pictures = {
        "png": pict(half(bitmap())),
        "jpeg": pict(half(bitmap("JPEG")), "jpegblip"),
        "wmf": pict(half(drawing("Survival")), "wmetafile8"),
        "junk": pict(b"junk" * 50, "emfblip"),
        "empty": pict(b""),
    }
    files = {f"{name}.rtf": rtf("Text" + pict(bitmap()) + picture) for name, picture in pictures.items()}
    return files | {"half.docx": with_picture(half(bitmap())), "other.docx": with_picture(b"junk")}


@converts(damaged)
def test_a_damaged_picture_is_an_error_and_the_rest_is_converted(outputs):
    for name, output in outputs.items():
        assert output.found["tlf.picture-lost"] == [f"picture {2 if '.rtf' in name else 1} is cut off or damaged"]
        assert output.pages == ["Text"] and len(output.errors) == 1


def undrawn():
    """LibreOffice stops at the end of the first of two joined files."""
    logo = r"{\header " + pict(bitmap(size=(40, 30))) + r"\par}"
    pictures = {"png.rtf": pict(bitmap()), "wmf.rtf": pict(drawing("Survival"), "wmetafile8")}
    return {name: rtf(rf"Survival\page {picture}", logo) + rtf(picture) for name, picture in pictures.items()}


@converts(undrawn)
def test_a_sound_picture_that_is_not_drawn_hides_behind_no_other(outputs):
    assert [output.found["tlf.picture-lost"] for output in outputs.values()] == [["1 of 3 pictures is not drawn"]] * 2


def sound():
    png, wmf = pict(bitmap()), pict(drawing("Survival"), "wmetafile8")
    frame = r"\shpleft0\shptop1000\shpright4000\shpbottom4000{\sp{\sn shapeType}{\sv 75}}"
    bodies = [
        rf"{{\*\shppict{png}}}{{\nonshppict{wmf}}}",
        rf"{{\shp{{\*\shpinst{frame}{{\sp{{\sn pib}}{{\sv {png}}}}}}}{{\shprslt{wmf}}}}}",
        rf"{{\object\objemb{{\*\objdata 00}}{{\result{wmf}}}}}",
        rf'{{\field{{\*\fldinst INCLUDEPICTURE "a.png"}}{{\fldrslt{png}}}}}',
        png.replace(r"\picw400", r"\piccropl500\picw400"),
        row("Heading", settings=r"\trhdr") + row(png, wmf) + r"\pard",
        r"\titlepg{\header " + png + r"\par}",
        pict(bitmap(size=(1, 1))),
    ]
    data = bitmap("JPEG")
    return {f"f{number}.rtf": rtf(rf"Text\par {body}") for number, body in enumerate(bodies)} | {
        "binary.rtf": rtf("@").replace(b"@", rb"{\pict\jpegblip\bin%d %b}" % (len(data), data)),
        "whole.docx": with_picture(bitmap()),
        "cropped.docx": with_picture(bitmap(), crop=30000),
    }


@converts(sound)
def test_sound_pictures_pass_however_they_are_held(outputs):
    assert not [name for name, output in outputs.items() if output.errors or "tlf.blank-page" in output.found]
    assert outputs["binary.rtf"].has_bitmap


@converts(lambda: {"f1.rtf": rtf(pict(bitmap()) + r"\par\page\par\page Text")})
def test_a_blank_page_is_noticed_beside_a_figure(outputs):
    assert outputs["f1.rtf"].found["tlf.blank-page"] == ["2"]


@converts(lambda: {"f1.rtf": rtf(pict(bitmap()).replace("picwgoal4000", "picwgoal20000"))})
def test_a_picture_wider_than_its_page_is_a_finding(outputs):
    assert outputs["f1.rtf"].found["tlf.picture-cut"] == ["1"]


@given(st.sampled_from([bitmap(size=(9, 9)), bitmap("JPEG", (9, 9)), drawing("Survival")]), st.data())
def test_any_damage_to_a_picture_is_judged(sound, data):
    place = data.draw(st.integers(0, len(sound) // 2))
    examine(sound[:place] + data.draw(st.binary(min_size=1, max_size=4)) + sound[place + 1 :])
    assert examine(sound[:place]) is DAMAGED
