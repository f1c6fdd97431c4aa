"""Reviewer's guides and program contents, against the files that they name."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from submissions.checks.package.guides_text import (
    PLACEHOLDER,
    FileMention,
    Guide,
    datasets_named,
    files_named,
    said_to_be_absent,
    tidy,
)
from submissions.checks.package.rules import broken
from submissions.checks.package.tree import Standard, StudyTree, Tree
from submissions.engine.findings import Findings, Refusal, listed
from submissions.engine.runs import Source
from submissions.formats.pdf.reading.page_text import page_texts

MOST_PAGES = 500
TITLE_LINES = 8
GUIDE_TITLE = re.compile(r"(reviewer.{0,2}|\brev|data|bimo)\s*guide|\b(c?sdrg|adrg|bdrg)\b")
CONTENTS_TITLE = re.compile(r"\bprograms?\s+(submitted\W+)?(toc|(table of )?contents)\b|\btable of programs\b")
POINTS_TO_GUIDES = re.compile(r"define|toc\b|crf|cover")  # by its name; its first page may link to a guide
SUBJECTS = {
    Guide.BIMO: re.compile(r"bimo|bdrg|bioresearch"),
    Guide.ANALYSIS: re.compile(r"adrg|analysis\s+data|\badam\b"),
    Guide.TABULATION: re.compile(r"sdrg|study\s+data|\bsdtm\b"),
}
EXTENSIONS = re.compile(r"([._-](sas|r|rmd|py))?\.txt$|\.(sas|r|rmd|py)$")
SAS_OR_COPY = re.compile(r"\.sas$|[._-](sas|r)\.txt$", re.IGNORECASE)
PROGRAM_LIST = re.compile(r"\bprograms?\s+(file\s+)?name|^[\d. ]*(\w+ ){0,3}programs$", re.IGNORECASE | re.MULTILINE)

Faults = dict[tuple[str, str, str], dict[str, None]]  # pages, by code, name and remark


class Names:
    """The names of a package's files."""

    def __init__(self, paths: Iterable[str]):
        self.exact = {posixpath.basename(path) for path in paths}
        self.by_key = {_key(name): name for name in sorted(self.exact)}
        self.datasets = {name[:-4].upper() for name in self.exact if name.lower().endswith(".xpt")}

    def has_dataset(self, name: str) -> bool:
        """A dataset may be split: QSPH stands for QS, and ADLB1 for ADLB."""
        if name.startswith("AD"):
            return any(re.fullmatch(rf"{name}\d*", dataset) for dataset in self.datasets)
        return any(dataset.startswith(name) for dataset in self.datasets)

    def whole(self, mention: FileMention) -> str:
        """A name that wraps is joined again: by the file that its pieces spell, or else at a hyphen or underscore."""
        spellings = self._spellings(mention)
        last_word = "".join(mention.words_before[-1:])
        if mention.starts_line and re.search(r"\w[_-]$", last_word):
            spellings[0] = last_word + mention.name
        exact = [name for name in spellings if name in self.exact]
        near = [name for name in spellings if _key(name) in self.by_key]
        return (exact or near or spellings)[0]

    def _spellings(self, mention: FileMention) -> list[str]:
        """The name alone, and then with those of the words before it that make the end of some file's name."""
        spellings = [mention.name]
        for word in reversed(mention.words_before):
            joined = [word + spelling for spelling in spellings if word.strip("._-")]
            spellings += [name for name in joined if any(key.endswith(_key(name)) for key in self.by_key)]
        return spellings


def _key(name: str) -> str:
    """The same for T_AE.sas and t-ae-sas.txt."""
    return re.sub(r"[\W_]", "", EXTENSIONS.sub("program", name.lower()))


def check_guides(study: StudyTree, tree: Tree, findings: Findings) -> None:
    # BIMO's guide stands beside the folder of its dataset.
    top = posixpath.dirname(study.path) if study.path.lower().endswith("site-level") else study.path
    paths = [path for path in tree.files if not top or path.startswith(f"{top}/")]
    for source in (tree.files[path] for path in paths if path.lower().endswith(".pdf")):
        with suppress(Refusal):  # the rules for files report a PDF that cannot be read
            if guide := _kind_of(source, study):
                names = Names(tree.files if guide == Guide.BIMO else paths)
                _check_guide(source, guide, names, findings)


def _kind_of(source: Source, study: StudyTree) -> Guide | None:
    """By its name or title. Takes dataguide.pdf, and 0042.pdf headed Reviewer's Guide; leaves define.pdf."""
    folder, name = posixpath.split(source.name)
    name = re.sub(r"[_-]", " ", name.lower())
    first_page = tidy("".join(page_texts(source, [0]))).lower()
    title = " ".join([name, *first_page.splitlines()[:TITLE_LINES]])
    is_guide = GUIDE_TITLE.search(name if POINTS_TO_GUIDES.search(name) else title)
    if not is_guide:
        return Guide.PROGRAMS if CONTENTS_TITLE.search(title) else None
    for text in (name, title):
        if named := [guide for guide, subject in SUBJECTS.items() if subject.search(text)]:
            return named[0]
    beside = {data.standard for data in study.folders if data.path == folder}
    if beside == {Standard.ADAM}:
        return Guide.ANALYSIS
    return Guide.TABULATION if beside == {Standard.SDTM} else Guide.UNSPECIFIED


def _check_guide(source: Source, guide: Guide, names: Names, findings: Findings) -> None:
    pages = [tidy(page) for page in page_texts(source, range(MOST_PAGES))]
    absent = said_to_be_absent(pages)
    mentions = [[(names.whole(mention), mention) for mention in files_named(page)] for page in pages]
    spelled = {name for of_page in mentions for name, _ in of_page}
    faults: Faults = defaultdict(dict)

    for number, page in enumerate(pages, 1):
        for dataset in _missing_datasets(page, guide, names, absent):
            faults["package.guide-dataset", dataset, ""][str(number)] = None
        for name, mention in mentions[number - 1]:
            if near := names.by_key.get(_key(name)):
                # A guide that also gives the file's real name is telling how to rename it.
                if name not in names.exact and near not in spelled:
                    faults["package.guide-spelling", name, f" is {near} in the package"][str(number)] = None
            elif name not in absent and (code := _missing(name, mention, guide, page, absent)):
                faults[code, name, ""][str(number)] = None
    _report(faults, source, findings)


def _missing_datasets(page: str, guide: Guide, names: Names, absent: set[str]) -> list[str]:
    return [
        dataset
        for dataset in datasets_named(page, guide)
        if not names.has_dataset(dataset) and not {dataset, f"{dataset.lower()}.xpt"} & absent
    ]


def _report(faults: Faults, source: Source, findings: Findings) -> None:
    for (code, name, remark), numbers in faults.items():
        where = f"{'page' if len(numbers) == 1 else 'pages'} {listed(numbers)}"
        broken(code, findings, source.location, [f"{name} ({where}){remark}"])


def _missing(name: str, mention: FileMention, guide: Guide, page: str, absent: set[str]) -> str | None:
    """The rule that a name breaks if there is no such file. A source, an output or an example breaks none."""
    if PLACEHOLDER.search(name):
        return None
    if name.lower().endswith(".xpt"):
        dataset = name[:-4].upper()
        return "package.guide-dataset" if dataset not in absent and _describes(guide, dataset) else None
    if guide in (Guide.BIMO, Guide.TABULATION):  # their programs are seldom submitted
        return None
    is_listed = mention.starts_line and not mention.in_folder and PROGRAM_LIST.search(page)
    is_output = guide == Guide.PROGRAMS and name.lower().endswith(".txt")
    return "package.guide-program" if SAS_OR_COPY.search(name) or (is_listed and not is_output) else None


def _describes(guide: Guide, dataset: str) -> bool:
    """Other datasets are its sources, and may have gone in another sequence."""
    if guide == Guide.BIMO:
        return dataset.startswith("CLINSITE")
    if guide == Guide.UNSPECIFIED:
        return True
    return dataset.startswith("AD") != (guide == Guide.TABULATION)
