"""What is known of a bundle's pages from the files that they were copied from."""

from collections.abc import Mapping, Sequence

from submissions.checks.pdf_pages import Verdict, Verdicts
from submissions.engine.runs import Source
from submissions.formats.pdf.joining.bundle import Entry, entries_of


def verdicts_in(entries: Sequence[Entry], by_file: Mapping[Source, Sequence[Verdict]]) -> Verdicts:
    """Of a bundle that has been written. Joining may remove a link, so a page with a faulty one is left to be read."""
    return {
        number: None if "pdf.link-color" in verdict.broken else verdict
        for _, entry in entries_of(entries)
        if entry.file
        for number, verdict in enumerate(by_file[entry.file], entry.span.start + len(entry.pages))
    }
