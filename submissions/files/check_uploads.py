"""What a reader does for the Check files page: unpack the uploads, check them, and write the report."""

from dataclasses import dataclass, replace
from pathlib import Path

from submissions.checks.package.report import write_report
from submissions.checks.package.tree import Tree
from submissions.engine.findings import Finding, Findings, Location, counted, listed
from submissions.engine.runs import Source
from submissions.formats.archives import empty_folders_in, is_archive, is_litter, relative_name, unpack
from submissions.readers.pool import report


@dataclass(frozen=True)
class Checked:
    subject: str
    findings: list[Finding]
    downloads: dict[str, bytes]


def check_uploads(uploads: list[Source], scratch: Path) -> Checked:
    from submissions.checks.files import check_files
    from submissions.checks.package.check import check_package
    from submissions.checks.package.studies import studies_in

    findings = Findings()
    folder = _chosen_folder(uploads)
    tree = _tree_of_folder(folder, uploads) if folder else _tree_of_files(uploads, scratch, findings)
    if not tree.files and not findings.all():
        at = Location(folder or uploads[0].name)
        findings.error("input.empty", "There are no files in it.", at, "Choose another.")
    if folder or any(map(is_archive, uploads)) or studies_in(tree):
        check_package(tree, findings, report)
    else:  # a link may lead to a file that was not chosen
        check_files(list(tree.files.values()), findings, report)

    subject = f"{folder or listed(upload.name for upload in uploads)}: {counted(len(tree.files), 'file')}"
    found = findings.all()
    written = write_report(found, scratch / "report", subject)
    return Checked(subject, found, {path.name: path.read_bytes() for path in written})


def _chosen_folder(uploads: list[Source]) -> str:
    """A browser begins each path with the name of the folder that was chosen."""
    folder = uploads[0].name.partition("/")[0]
    return folder if all(upload.name.startswith(f"{folder}/") for upload in uploads) else ""


def _tree_of_folder(folder: str, uploads: list[Source]) -> Tree:
    within = [replace(upload, name=upload.name.removeprefix(f"{folder}/")) for upload in uploads]
    return Tree(replace(file, name=relative_name(file.name)) for file in within if not is_litter(file.name))


def _tree_of_files(uploads: list[Source], scratch: Path, findings: Findings) -> Tree:
    """An upload that repeats a path of an earlier one gets a folder, so that neither file is lost."""
    sources: list[Source] = []
    empty_folders = []
    for number, upload in enumerate(uploads, 1):
        report(f"Opening {upload.name}", 0)
        with findings.carry_on():
            is_zip = is_archive(upload)
            files = unpack(upload, scratch / str(number)) if is_zip else [upload]
            repeats = {file.name for file in files} & {source.name for source in sources}
            start = f"upload-{number}/" if repeats else ""
            sources += [replace(file, name=start + file.name) for file in files]
            if is_zip:
                empty_folders += [start + name for name in empty_folders_in(upload.path)]
    return Tree(sources, empty_folders)
