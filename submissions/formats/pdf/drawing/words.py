"""Where a line may end inside a run of text that has no space."""

import re

IDEOGRAPHS = "\u2e80-\u30ff\u3400-\u9fff\uf900-\ufaff\uff01-\uff9f\U00020000-\U0003ffff"
JOINT = (
    r"(?<=[^\W\d_]{3}[-/_,;\\])(?=[^\W\d_]{3})"  # between two words
    r"|(?<=\d{4}-\d\d-\d\d)(?=T\d\d)"  # between a date and its time
)
# Chinese and Japanese are written without spaces.
BESIDE_AN_IDEOGRAPH = rf"(?:(?<=[{IDEOGRAPHS}])|(?=[{IDEOGRAPHS}]))(?<![(（「])(?![、。，．）」ー),.])"
DATE = r"\d{4}-\d\d-\d\d|\d\d?[-/][A-Za-z]{3}[-/]\d{2,4}|\d\d?/\d\d?/\d{2,4}"
NUMBER = r"(?:(?<!\w)-)?\d{1,20}(?:,\d{3}(?!\d)){0,5}(?:\.\d+)?(?:[eE]-\d+)?"
BREAKS = re.compile(rf"(?=.)(?:{DATE}|{NUMBER}|[^-/_,;.\\])*(?:[-/_,;.\\](?:(?!-\d)[-/_,;.\\])*)?")


def has_ideograph(word: str) -> bool:
    """Most text does without the patterns for these, which take a while to compile."""
    return not word.isascii() and bool(re.search(f"[{IDEOGRAPHS}]", word))


def at_joints(word: str) -> list[str]:
    """Parts that each read whole. Parts RECOVERED/RESOLVED; leaves mg/dL, 01-701-1015 and 31-JAN-2024."""
    joints = f"{JOINT}|{BESIDE_AN_IDEOGRAPH}" if has_ideograph(word) else JOINT
    return [part for part in re.split(joints, word) if part]


def at_punctuation(word: str) -> list[str]:
    """For a word that has no room otherwise. Parts t_14_1.sas; leaves -1,234.5 and 2024-01-31."""
    return BREAKS.findall(word)
