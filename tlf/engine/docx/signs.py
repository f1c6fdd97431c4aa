"""Rewriting a Word file's Symbol and Wingdings letters as Unicode signs."""

import re
from typing import Any

from lxml import etree

from tlf.engine.docx.parts import W, is_shown
from tlf.engine.fidelity.wording import Wording
from tlf.engine.word.signs import as_signs, is_private, is_sign_font

TEXT_FONT = "Arial"
LETTER_CODE = re.compile("(?i)(f0|00)?[2-9a-f][0-9a-f]")  # takes F0B3; leaves 2265, which is Unicode already


def own_font(holder: Any) -> str:
    """That a run or a style names."""
    fonts = holder.find(f"{W}rPr/{W}rFonts")
    return "" if fonts is None else str(fonts.get(f"{W}ascii") or fonts.get(f"{W}hAnsi") or "")


def style_fonts(styles: Any) -> dict[str, str]:
    """The font of each style that names or inherits one."""
    by_id = {style.get(f"{W}styleId"): style for style in styles.iter(f"{W}style")}
    fonts = {}
    for name, style in by_id.items():
        seen = set()
        while style is not None and style not in seen and not own_font(style):
            seen.add(style)
            style = by_id.get(_value(style, f"{W}basedOn"))
        if style is not None and own_font(style):
            fonts[name] = own_font(style)
    return fonts


def rewrite_signs(root: Any, styles: dict[str, str], wording: Wording) -> None:
    for run in list(root.iter(f"{W}r")):
        run_style, paragraph_style = _value(run, f"{W}rPr/{W}rStyle"), _value(run.getparent(), f"{W}pPr/{W}pStyle")
        styled = styles.get(run_style) or styles.get(paragraph_style, "")
        font = own_font(run) or styled
        if is_sign_font(font):
            _leave_font(run, TEXT_FONT if is_sign_font(styled) else "")
            for text in run.findall(f"{W}t"):
                _replace(text, font, text.text or "", wording)
        for sign in run.findall(f"{W}sym"):
            code = sign.get(f"{W}char", "")
            if LETTER_CODE.fullmatch(code):
                _replace(sign, sign.get(f"{W}font", ""), chr(int(code, 16)), wording)


def _value(holder: Any, path: str) -> str:
    return next((str(setting.get(f"{W}val")) for setting in holder.iterfind(path)), "")


def _leave_font(run: Any, other: str) -> None:
    for fonts in run.findall(f"{W}rPr/{W}rFonts"):
        fonts.getparent().remove(fonts)
    if other:
        if run.find(f"{W}rPr") is None:
            run.insert(0, etree.Element(f"{W}rPr"))
        etree.SubElement(run.find(f"{W}rPr"), f"{W}rFonts", {f"{W}ascii": other, f"{W}hAnsi": other})


def _replace(element: Any, font: str, letters: str, wording: Wording) -> None:
    signs = as_signs(letters, font) if is_sign_font(font) else letters
    if is_shown(element):
        wording.note_signs(signs, font)
    for sign in signs:
        if is_private(sign):
            element.addprevious(etree.Element(f"{W}sym", {f"{W}font": font, f"{W}char": f"{ord(sign):04X}"}))
        else:
            text = etree.Element(f"{W}t", {"{http://www.w3.org/XML/1998/namespace}space": "preserve"})
            text.text = sign
            element.addprevious(text)
    element.getparent().remove(element)
