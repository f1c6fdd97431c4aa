"""Finding the studies of a tree and their data folders: by the folders' names, and else by what they hold."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Collection
from pathlib import PurePosixPath

from submissions.checks.package.tree import DataFolder, Standard, StudyTree, Tree
from submissions.engine.runs import Source

STANDARD_OF_WORD = {"sdtm": Standard.SDTM, "send": Standard.SDTM, "adam": Standard.ADAM}
MODULES = {"m4", "m5"}  # those that hold datasets
OTHER_FOLDERS = {"split", "legacy", "misc", "profiles", "listings", "programs"}
STUDY_BRANCHES = {"tabulations", "tabulation", "analysis", "misc", "profiles"}
LAYOUT_WORDS = {*STANDARD_OF_WORD, *OTHER_FOLDERS, *STUDY_BRANCHES, "datasets", "data", "xpt"}
# By a word, or by the folder of their section. Takes site-bimo and 5354-other-stud-rep; leaves abc-5354.
BIMO_FOLDER = re.compile(r"(?<![a-z])bimo(?![a-z])|/5354-other")
INTEGRATED_FOLDER = re.compile(r"(?<![a-z])(iss|ise|isi|integrated|pooled)(?![a-z])|/5353-rep")
SDTM_NAME = re.compile(r"[A-Z]{2}|SUPP\w+|RELREC")  # takes DM and SUPPAE; leaves DEMOG
ADAM_NAME = re.compile(r"A[DX]\w+")
DEFINE_NAME = re.compile(r".*define.*\.xml", re.IGNORECASE)
ADAM_DEFINE = re.compile(rb"""(Name\s*=\s*["'][^"']*ADaM|Purpose\s*=\s*["']Analysis)""")
DEFINE_HEAD = 100_000  # bytes, within which a define.xml names its standard
GUIDE_NAME = re.compile(r".*(sdrg|adrg|guide).*\.pdf", re.IGNORECASE)
A_FEW = 4  # datasets


def studies_in(tree: Tree) -> list[StudyTree]:
    """None, if the tree is plainly no package."""
    folders = _data_folders(tree)
    if not any(_is_packaged(folder, tree) for folder in folders):
        return []
    by_study = defaultdict(list)
    for folder in folders:
        by_study[_study_name(folder.path)].append(folder)
    groups = [folders] if _is_one_loose_study(folders) else by_study.values()
    return [StudyTree(_common_folder(group), group) for group in groups]


def is_bimo(folder: DataFolder) -> bool:
    is_site_data = "CLINSITE" in folder.datasets and not folder.datasets.keys() & {"DM", "ADSL"}
    return is_site_data or bool(BIMO_FOLDER.search(_within_module(folder.path)))


def is_integrated(folder: DataFolder) -> bool:
    """Takes m5/datasets/iss/analysis/adam/datasets; leaves m5/datasets/swiss-01/analysis/adam/datasets."""
    return bool(INTEGRATED_FOLDER.search(_within_module(folder.path)))


def _words(path: str) -> list[str]:
    return re.findall(r"[^\W_]+", path.lower())


def _within_module(path: str) -> str:
    """What lies above m4 or m5 is named for the whole submission."""
    return "/" + re.split(r"/m[45](?=/)", f"/{path.lower()}/")[-1].lstrip("/")


def _data_folders(tree: Tree) -> list[DataFolder]:
    datasets: dict[str, dict[str, Source]] = defaultdict(dict)
    defines = defaultdict(list)
    for path, source in tree.files.items():
        folder, name = posixpath.split(path)
        if name.lower().endswith(".xpt"):
            datasets[folder][PurePosixPath(name).stem.upper()] = source
        elif DEFINE_NAME.fullmatch(name):
            defines[folder].append(source)
    found = [folder for path in datasets for folder in _folders_at(path, datasets[path], defines[path])]
    for path in sorted(defines.keys() - datasets.keys()):
        standard = _named_standard(path)
        has_data_below = any(other.startswith(f"{path}/") for other in datasets)
        if found and standard and not has_data_below:
            found.append(DataFolder(path, standard, {}, _main_define(defines[path])))
    return [*found, *_unconverted_folders(tree, found)]


def _unconverted_folders(tree: Tree, found: list[DataFolder]) -> list[DataFolder]:
    """eCTD's folders of a standard whose datasets were all left as SAS's own files, which FDA does not count."""
    known = {(_study_folder(folder.path), folder.standard) for folder in found}
    paths = {posixpath.dirname(path) for path in tree.files if path.lower().endswith(".sas7bdat")}
    unconverted = []
    for path in sorted(filter(is_in_ectd_folders, paths)):
        standard = _named_standard(path)
        if standard in (Standard.SDTM, Standard.ADAM) and (_study_folder(path), standard) not in known:
            defines = [file for file in tree.in_folder(path) if DEFINE_NAME.fullmatch(posixpath.basename(file.name))]
            unconverted.append(DataFolder(path, standard, {}, _main_define(defines)))
    return unconverted


def _folders_at(path: str, datasets: dict[str, Source], defines: list[Source]) -> list[DataFolder]:
    """Two, where SDTM and ADaM lie together in a folder that is named for neither."""
    define = _main_define(defines)
    other = DataFolder(path, Standard.OTHER, datasets, define)
    is_simplified_ts = datasets.keys() == {"TS"} and not define
    if is_bimo(other) or is_simplified_ts:
        return [other]
    if standard := _named_standard(path):
        return [DataFolder(path, standard, datasets, define)]

    if {"ADSL", "DM"} <= datasets.keys():
        return _parted_by_standard(path, datasets, defines)
    return [DataFolder(path, _standard_of_names(datasets), datasets, define)]


def _parted_by_standard(path: str, datasets: dict[str, Source], defines: list[Source]) -> list[DataFolder]:
    analysis = {name: source for name, source in datasets.items() if ADAM_NAME.fullmatch(name)}
    rest = {name: source for name, source in datasets.items() if name not in analysis}
    adam_defines = [source for source in defines if _describes_adam(source)]
    sdtm_defines = [source for source in defines if source not in adam_defines]
    return [
        DataFolder(path, Standard.SDTM, rest, _main_define(sdtm_defines)),
        DataFolder(path, Standard.ADAM, analysis, _main_define(adam_defines)),
    ]


def _standard_of_names(names: Collection[str]) -> Standard:
    """By ADSL or DM, or else by most of the names. Takes AE, CM and NOTES for SDTM; leaves DEMOG and AE."""
    adam_count = sum(1 for name in names if ADAM_NAME.fullmatch(name))
    sdtm_count = sum(1 for name in names if SDTM_NAME.fullmatch(name))
    if "ADSL" in names or adam_count * 2 > len(names):
        return Standard.ADAM
    if "DM" in names or sdtm_count * 2 > len(names):
        return Standard.SDTM
    return Standard.OTHER


def _named_standard(path: str) -> Standard | None:
    """The innermost name decides. Takes adam/datasets and SDTM_final; leaves sdtm-adam-pilot and to-send."""
    for part in reversed(path.lower().split("/")):
        if part in OTHER_FOLDERS:
            return Standard.OTHER
        named = {"send"} if part == "send" else {"sdtm", "adam"}.intersection(_words(part))
        if len(named) == 1:
            return STANDARD_OF_WORD[named.pop()]
        if part in STUDY_BRANCHES or part in MODULES:
            break
    return None


def _main_define(defines: list[Source]) -> Source | None:
    return min(defines, key=lambda source: posixpath.basename(source.name).lower() != "define.xml", default=None)


def _describes_adam(define: Source) -> bool:
    try:
        with define.path.open("rb") as file:
            return bool(ADAM_DEFINE.search(file.read(DEFINE_HEAD)))
    except OSError:
        return False  # the rules for files report it


def _is_packaged(folder: DataFolder, tree: Tree) -> bool:
    """Takes datasets in m5, with a define.xml or a guide, or many of one standard. Leaves adsl.xpt with adae.xpt."""
    if folder.define or is_in_ectd_folders(folder.path):
        return True
    if folder.standard == Standard.OTHER:
        return False
    if any(GUIDE_NAME.fullmatch(posixpath.basename(source.name)) for source in tree.in_folder(folder.path)):
        return True
    return len(folder.datasets) > (1 if _named_standard(folder.path) else A_FEW)


def is_in_ectd_folders(path: str) -> bool:
    return bool(re.search(r"(^|/)(m[45]|tabulations|analysis/(adam|legacy))(/|$)", path.lower()))


def _study_folder(path: str) -> str:
    """Of m5/datasets/abc/analysis/adam/datasets, m5/datasets/abc. Of abc/sdtm/split, abc."""
    parts = path.split("/")
    for place, part in enumerate(parts):
        is_above_module = not MODULES.isdisjoint(map(str.lower, parts[place:]))
        is_branch = part.lower() in STUDY_BRANCHES and is_in_ectd_folders("/".join(parts[: place + 2]))
        if is_branch and not is_above_module:
            return "/".join(parts[:place])
    while parts and parts[-1].lower() in LAYOUT_WORDS:
        parts.pop()
    return "/".join(parts)


def _study_name(path: str) -> tuple[str, ...]:
    """The same for abc/sdtm and abc/adam, for sdtm/abc and adam/abc, and for abc-sdtm and abc-adam."""
    folder = _study_folder(path)
    if is_in_ectd_folders(path):
        return (folder,)
    return tuple(word for word in _words(folder) if word not in LAYOUT_WORDS)


def _is_one_loose_study(folders: list[DataFolder]) -> bool:
    """Takes 01-sdtm beside 02-adam. Leaves two studies' folders in m5."""
    if any(is_in_ectd_folders(folder.path) or is_integrated(folder) for folder in folders):
        return False
    return sorted(folder.standard for folder in folders) == [Standard.ADAM, Standard.SDTM]


def _common_folder(folders: list[DataFolder]) -> str:
    return posixpath.commonpath([_study_folder(folder.path) for folder in folders])
