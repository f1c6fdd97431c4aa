"""What the person who uploads is told."""

from dataclasses import dataclass, field

from submissions.files import versions
from submissions.files.choices import Question
from submissions.files.versions import label_of
from submissions.models import StoredFile


@dataclass
class Receipt:
    stored: list[StoredFile] = field(default_factory=list)
    unchanged: list[StoredFile] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    displaced: list[StoredFile] = field(default_factory=list)  # by a file of another name
    notices: list[str] = field(default_factory=list)  # of what the upload did to earlier work, or spared it
    questions: list[Question] = field(default_factory=list)  # all that are open in the study
    replaced: list[str] = field(default_factory=list)  # each file that has a new version, as people are told
    put_in_use: list[StoredFile] = field(default_factory=list)

    def note_put_in_use(self, file: StoredFile, replaced: list[StoredFile]) -> None:
        for stored in replaced:
            if stored.name != file.name:
                self.displaced.append(stored)
            self.replaced.append(file.path if stored.path == file.path else f"{stored.path} (by {file.path})")
        if not file.is_edited:
            self.notices += filter(None, [_what_gave_way(stored, file) for stored in replaced])
            self.put_in_use.append(file)

    def note_edits_at_stake(self) -> None:
        """After the transactions, since a file may have to be read."""
        self.notices += filter(None, map(versions.edits_at_stake, self.put_in_use))


def _what_gave_way(stored: StoredFile, file: StoredFile) -> str:
    if stored.is_edited:
        return versions.edits_displaced(stored, file)
    if stored.name != file.name:
        return f"{stored.name} is no longer in use: a study has one file taken for {label_of(stored.taken_for)}."
    if stored.taken_for and stored.taken_for != file.taken_for and not file.problem:
        return (
            f"The new version of {file.name} is taken for “{label_of(file.taken_for)}”, and the one that it replaces "
            f"was taken for “{label_of(stored.taken_for)}”. If it is another file, rename it and put the earlier back."
        )
    return ""
