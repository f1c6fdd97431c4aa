"""The refusal that every reader of an RTF gives for a damaged one."""

from submissions.engine.findings import Location, Refusal


def cut_off(at: Location) -> Refusal:
    message = "The RTF is cut off or damaged: its braces do not close."
    return Refusal("rtf.cut-off", message, at, "Run its program again, or copy it again.")
