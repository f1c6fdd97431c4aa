"""Keeping conversions and their findings by the content of their source."""

import hashlib
import json
import shutil
from contextlib import suppress
from pathlib import Path

from submissions.engine.findings import Finding, findings_json
from submissions.engine.operating_system import remove_file
from submissions.engine.remembered import edition_of, key_of
from submissions.engine.runs import Source
from submissions.formats.archives import reading
from submissions.formats.pdf import drawing

CURABLE = {"tlf.font-substituted", "tlf.sign-lost"}  # by installing a font, so such a result is not kept
CODE = Path(__file__).parents[1], Path(drawing.__file__).parent


def _hash_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Conversions:
    """One engine's. `edition` names it, and changes with it. A result's PDF stands in `scratch`."""

    def __init__(self, folder: Path, scratch: Path, edition: str):
        self.folder, self.scratch, self.edition = folder, scratch, edition

    def key(self, source: Source) -> str:
        with reading(source) as file:
            return key_of(file, edition_of(*CODE), self.edition)

    def pdf(self, key: str) -> Path:
        return self.scratch / f"{key}.pdf"

    def fetch(self, key: str) -> list[Finding] | None:
        with suppress(OSError, ValueError, KeyError):
            saved = json.loads((self.folder / f"{key}.json").read_text(encoding="utf-8"))
            shutil.copyfile(self.folder / f"{key}.pdf", self.pdf(key))
            if _hash_of(self.pdf(key)) == saved["sha256"]:
                for suffix in "json", "pdf":
                    (self.folder / f"{key}.{suffix}").touch()
                return [Finding.from_dict(finding) for finding in saved["findings"]]
        remove_file(self.pdf(key))
        return None

    def keep(self, key: str, found: list[Finding]) -> None:
        with suppress(OSError):  # there is no PDF, or no room: the cache only saves time
            if all(finding.code not in CURABLE for finding in found):
                saved = {"sha256": _hash_of(self.pdf(key)), "findings": json.loads(findings_json(found))}
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                shutil.copyfile(self.pdf(key), self.folder / f"{key}.pdf")
                (self.folder / f"{key}.json").write_text(json.dumps(saved), encoding="utf-8", newline="\n")
