"""Pictures inside RTF and Word files."""

import io
import re
import struct

import docx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.tlf.outputs import build, row, rtf, write
from tlf.engine.fidelity.embedded import DAMAGED, examine

pytestmark = pytest.mark.usefixtures("libreoffice")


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


def word_file(folder, name, data, crop=0):
    document = docx.Document()
    document.add_paragraph("Text")
    shape = document.add_picture(io.BytesIO(bitmap()))
    next(iter(document.part.package.image_parts))._blob = data
    blip = shape._inline.xpath(".//a:blip")[0]
    blip.addnext(blip.makeelement(blip.tag.replace("blip", "srcRect"), {"l": str(crop)}))
    document.save(write(folder, name, ""))


def test_a_damaged_picture_is_an_error_and_the_rest_is_converted(tmp_path):
    damaged = {
        "png": pict(half(bitmap())),
        "jpeg": pict(half(bitmap("JPEG")), "jpegblip"),
        "wmf": pict(half(drawing("Survival")), "wmetafile8"),
        "junk": pict(b"junk" * 50, "emfblip"),
        "empty": pict(b""),
    }
    for name, picture in damaged.items():
        write(tmp_path, f"{name}.rtf", rtf("Text" + pict(bitmap()) + picture))
    word_file(tmp_path, "half.docx", half(bitmap()))
    word_file(tmp_path, "other.docx", b"junk")
    for _ in "cold", "cached":
        built = build(tmp_path)
        assert built.items("tlf.picture-lost") == {
            **{f"{name}.rtf": ["picture 2 is cut off or damaged"] for name in damaged},
            **{name: ["picture 1 is cut off or damaged"] for name in ("half.docx", "other.docx")},
        }
        assert built.pages == ["Text"] * 7 and len(built.errors) == 7


def test_a_sound_picture_that_is_not_drawn_hides_behind_no_other(tmp_path):
    logo = r"{\header " + pict(bitmap(size=(40, 30))) + r"\par}"
    for name, picture in ("png", pict(bitmap())), ("wmf", pict(drawing("Survival"), "wmetafile8")):
        # LibreOffice stops at the end of the first of two joined files.
        write(tmp_path, f"{name}.rtf", rtf(rf"Survival\page {picture}", logo) + rtf(picture))
    lost = ["1 of 3 pictures is not drawn"]
    assert build(tmp_path).items("tlf.picture-lost") == {"png.rtf": lost, "wmf.rtf": lost}


def test_sound_pictures_pass_however_they_are_held(tmp_path):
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
    for number, body in enumerate(bodies):
        write(tmp_path, f"f{number}.rtf", rtf(rf"Text\par {body}"))
    data = bitmap("JPEG")
    write(tmp_path, "binary.rtf", rtf("@").replace(b"@", rb"{\pict\jpegblip\bin%d %b}" % (len(data), data)))
    word_file(tmp_path, "whole.docx", bitmap())
    word_file(tmp_path, "cropped.docx", bitmap(), crop=30000)
    built = build(tmp_path)
    assert not built.errors and not built.found("tlf.blank-page")


def test_a_blank_page_is_noticed_beside_a_figure(tmp_path):
    write(tmp_path, "f1.rtf", rtf(pict(bitmap()) + r"\par\page\par\page Text"))
    assert build(tmp_path).items("tlf.blank-page") == {"f1.rtf": ["2"]}


def test_sas_figures_stay_drawings_and_a_cut_one_is_an_error(reference, tmp_path):
    source = (reference / "tlf/sas-rtf/disposition.rtf").read_text("latin-1")
    picture = re.search(r"\{\\pict[^}]*\}", source)[0]
    table = row("Heading", settings=r"\trhdr") + row(1) + r"\pard "
    write(tmp_path, "f1.rtf", rtf(table + picture))
    write(tmp_path, "f2.rtf", rtf(table + half(picture) + "}"))
    write(tmp_path, "f3.rtf", rtf(table + picture) + rtf(picture))
    built = build(tmp_path)
    assert "Study Days" in built.pages[0]
    assert built.errors == [("tlf.picture-lost", "f2.rtf"), ("tlf.picture-lost", "f3.rtf")]


@given(st.sampled_from([bitmap(size=(9, 9)), bitmap("JPEG", (9, 9)), drawing("Survival")]), st.data())
def test_any_damage_to_a_picture_is_judged(sound, data):
    place = data.draw(st.integers(0, len(sound) // 2))
    examine(sound[:place] + data.draw(st.binary(min_size=1, max_size=4)) + sound[place + 1 :])
    assert examine(sound[:place]) is DAMAGED
