"""What each statement of a run reads and writes, given the librefs and filerefs before it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from progtoc.engine.programs.facts import file_name, is_study_data
from progtoc.engine.programs.joint_titles import numbered_lines
from progtoc.engine.programs.side_files import TEXT_DATA, is_metadata, is_temporary
from progtoc.engine.r.names import is_adam, is_standard
from progtoc.engine.sas import files
from progtoc.engine.sas.datasets import datasets
from progtoc.engine.sas.transfers import EVERY, Transfer, transfer_of, transport_of
from progtoc.engine.sas.variables import Variables
from submissions.engine.titles import read_title

GRAPHS = re.compile(r"proc\s+(sg\w+|gplot|gchart|boxplot|shewhart)\b", re.I)
# "proc lifetest data=a plots=survival", but not "plots=none".
PLOTS = re.compile(r"\bplots?\b(?!\s*=\s*none)", re.I)
# A macro's parameters "data", "inds" and "dsin"; and "out", "outds" and "dsout". Not "base" or "where".
READ_PARAMETER = re.compile(r"DATA|IN_?(?:PUT|DS|DSN|DATA|SET)?|(?:DS|DSN|DSET|DATA)_?IN")
WRITE_PARAMETER = re.compile(r"OUT_?(?:PUT|DS|DSN|DATA|SET)?|(?:DS|DSN|DSET|DATA)_?OUT")
LIBREF_PARAMETER = re.compile(r"(?:IN|OUT)?_?LIB(?:REF|NAME|RARY|IN|OUT)?")
# "adam.adsl" and "&lib..adsl(keep=a)", but not the number "t14.1", the format "best8.2" or the file "adsl.log".
DATASET_ARGUMENT = re.compile(r"(?:&\w+\.|[A-Za-z_]\w*)\.(?!(?:sas|sas7bdat|log|xpt|json|zip)\b)[A-Za-z_&][^\\/]*")
# "call execute('%report(' || name || ')')" and "call execute('data ' || name)", but not "call execute('run;')".
RUNS_CODE = re.compile(r"%(?!nrstr|put|let|symdel|global)[a-z_]|\b(?:data|set|merge|from|ods|copy)\b", re.I)
QUOTED_CALL = re.compile(r"""(?:["']|%nrstr\()\s*%(\w+)""", re.I)


class Use(NamedTuple):
    # Of a dataset: a DATA step's "read", a procedure's "use", SQL's "query", "copy" or "write"; "import" and "export"
    # where it is a file of its own; "maybe" where it is given to a macro whose source is not here, and "guessed
    # read" or "guessed write" where that macro's parameter is named for one.
    # Of a file: "file", or "unnamed" for one whose name only a run can tell; "image" for one that SAS may rename;
    # "listing" and "log" for where printed output and the log go; "embedded" for a picture in a document; "metadata",
    # "scratch", "other file" and "other output" for files that are no input or output; "guessed file" for one that
    # is a macro's out=.
    # Besides: "call", "number", "title", "title statement", "draw", and "lost" for a %include that is not found.
    kind: str
    name: str


class Uses:
    """Leaves out WORK, and whatever is read back after the code wrote it."""

    def __init__(self, variables: Variables):
        self.variables = variables
        self.filerefs: list[tuple[str, str]] = []  # each with every path that it was given
        self._written: set[str] = set()
        self._writing: set[str] = set()  # by the step under way, which may still read what was there before
        self._image = ""  # that ODS GRAPHICS names
        self._image_suffix = "png"
        self._documents: set[str] = set()  # the ODS destinations that are open

    def of_statement(self, word: str, text: str) -> Iterator[Use]:
        if word in ("data", "proc", "create", "select", "insert"):
            self._end_step()
        if word == "title":
            yield Use("title statement", text)
            yield from (Use("title", label) for label in title_labels(text))
        elif word in ("filename", "libname"):
            self._assign(text)
        elif word in ("call", "rc"):
            yield from _of_generated_code(text)
        elif word in ("file", "infile", "goptions"):
            yield from self._files(word, text)
        else:
            yield from self._of_step(word, text)

    def of_transport_macro(self, name: str, arguments: str) -> Iterator[Use]:
        self._end_step()
        parameters = "(libref=work, memlist=_all_, filespec=, format=)"
        yield from self._transfer(transport_of(name, self.variables.bound(parameters, arguments)))

    def of_unknown_macro(self, arguments: dict[str, str]) -> Iterator[Use]:
        """Takes data=adam.adsl for an input and out=adam.adae for an output. Of pop=adam.adsl it cannot tell."""
        self._end_step()
        for parameter, value in arguments.items():
            if files.is_output(value.strip("\"'")):
                yield from self._file_given(parameter, value.strip("\"'"))
            elif library := re.fullmatch(r"(\w+)\._ALL_", value.upper()):
                yield from self._dataset("maybe", f"{library[1]}.{EVERY}")
            elif DATASET_ARGUMENT.fullmatch(value):
                kind = "guessed read" if READ_PARAMETER.fullmatch(parameter) else "maybe"
                kind = "guessed write" if WRITE_PARAMETER.fullmatch(parameter) else kind
                for _, name in datasets("set", f"set {value}"):
                    yield from self._dataset(kind, name)

    def of_bare_names(self, arguments: dict[str, str], file: str) -> Iterator[Use]:
        """Takes the ADCE of %finish(final, adce) in adce.sas, or with lib=adam. Others are likely in WORK."""
        librefs = [value for parameter, value in arguments.items() if LIBREF_PARAMETER.fullmatch(parameter)]
        libref = next((value.upper() for value in librefs if value.isidentifier()), "")
        for name in map(str.lower, arguments.values()):
            if libref and is_standard(name):
                yield from self._dataset("maybe", f"{libref}.{name.upper()}")
            elif is_adam(name) and name in re.split(r"[\W_]", file_name(file).lower()):
                yield Use("maybe", name.upper())

    def _file_given(self, parameter: str, path: str) -> Iterator[Use]:
        name = file_name(path)
        is_written = WRITE_PARAMETER.fullmatch(parameter.removesuffix("FILE").removesuffix("_"))
        is_plain = not re.search("[&%]", name) and not is_temporary(path)
        yield Use("guessed file" if is_written and is_plain else "maybe", name)

    def _end_step(self) -> None:
        self._written |= self._writing
        self._writing = set()

    def _of_step(self, word: str, text: str) -> Iterator[Use]:
        if word in ("ods", "proc") and files.may_name_file(text):
            yield from self._files(word, text)
        if word == "ods":
            self._open_or_close(text)
        if word == "ods" and "=" in text:
            self._set_image(text)
        if word == "proc":
            yield from self._drawing(text)
            if transfer := transfer_of(text):
                yield from self._transfer(transfer)
                return
        for kind, name in datasets(word, text):
            yield from self._dataset(kind, name)

    def _assign(self, statement: str) -> None:
        if named := files.FILEREF.match(statement):
            fileref = named[1].upper()
            path = named[2] or named[3] or ""  # blank for TEMP and other devices
            self.variables.values[f"FILEREF {fileref}"] = path
            self.filerefs.append((fileref, path))
        elif named := files.LIBREF.match(statement):
            libref = named["libref"].upper()
            path = named["path"] or self.variables.values.get(f"FILEREF {libref}", "")
            self.variables.values[f"LIBREF {libref}"] = path.strip("\"'")

    def _path_of(self, libref: str) -> str:
        return self.variables.values.get(f"LIBREF {libref}", "")

    def _dataset(self, kind: str, name: str) -> Iterator[Use]:
        libref, _, member = name.rpartition(".")
        path = self._path_of(libref)
        if not is_study_data(libref, member) or files.IN_WORK.search(path):
            return
        place = f"{path.rstrip('/') or libref}.{member}"  # two librefs may stand for one folder
        is_sheet = path.lower().endswith((".xls", ".xlsx", ".xlsm"))
        if kind in ("write", "export", "guessed write"):
            self._writing.add(place)
            yield from self._file(path) if is_sheet else [Use(kind, name)]
        elif is_sheet and is_metadata(path):
            yield Use("metadata", file_name(path))
        elif place not in self._written:
            yield Use(kind, name)

    def _transfer(self, transfer: Transfer) -> Iterator[Use]:
        """With no SELECT, a transport file is taken to hold the dataset that it is named for."""
        path = self.variables.path(*transfer.file) if transfer.file else ""
        paths = [path, self._path_of(transfer.source), self._path_of(transfer.target)]
        named = [files.dataset_in(path) for path in paths if path.lower().endswith((".xpt", ".cpt", ".stc"))]
        is_whole_library = transfer.source not in ("WORK", files.FILE_LIBREF) and not paths[1].lower().endswith(".xpt")
        guessed = [] if is_whole_library else [name.partition(".")[2] for name in named[:1]]
        for member in transfer.members or guessed or [EVERY]:
            source, target = f"{transfer.source}.{member}", f"{transfer.target}.{member}"
            yield from self._dataset("import" if transfer.source == files.FILE_LIBREF else "copy", source)
            yield from self._dataset("export" if transfer.target == files.FILE_LIBREF else "write", target)

    def _files(self, word: str, text: str) -> Iterator[Use]:
        for target in files.redirected(text):
            yield Use("log", file_name(self.variables.path(*target)))
        if varying := files.FILEVAR.search(text):
            yield Use("unnamed", "".join(varying[0].upper().split()))
            return
        for target in files.read(word, text):
            yield from self._imported(self.variables.path(*target))
        is_listing = bool(files.LISTING.match(text))
        for fileref, member in files.written(word, text):
            path = self.variables.path(fileref, member)
            is_export = files.DOCUMENT.match(text) or files.EXPORT.match(text)
            yield from self._file(path, is_listing or bool(is_export), is_document=bool(files.DOCUMENT.match(text)))
            is_unknown = re.search("[&%]", file_name(path))
            if is_listing and (is_unknown or (fileref and not member)):
                yield Use("listing", " ".join(file_name(path).split()) if member else fileref)

    def _imported(self, path: str) -> Iterator[Use]:
        name = file_name(path)
        if name.casefold() in self._written and TEXT_DATA.search(name):
            yield Use("scratch", name)
        if name.casefold() in self._written | self._writing or files.is_scratch(path):
            return
        if is_metadata(name):
            yield Use("metadata", name)
        elif files.DATA_FILE.fullmatch(name):
            yield from self._dataset("import", files.dataset_in(path))
        elif re.search(r"[&%]\w+\.?$", name):
            yield Use("unnamed", name.removeprefix("&") if name.isupper() else name)
        elif name and not files.CHECKED_FILE.search(name):
            yield Use("other file", name)

    def _file(self, path: str, is_any_suffix: bool = False, is_document: bool = False) -> Iterator[Use]:
        name = " ".join(file_name(path).split())
        self._writing.add(name.casefold())
        is_named = "." in name[1:] or (is_document and bool(name))
        if re.search("[&%]", name):
            yield Use("unnamed", name[1:] if name == path and re.fullmatch(r"&[A-Z\d_]+", name) else name)
        elif files.is_output(path) or (is_any_suffix and is_named and not files.is_scratch(path)):
            yield Use("file", name)
            if is_temporary(path):
                yield Use("scratch", name)
        elif name and not files.DEFAULT_HTML.fullmatch(name):
            yield Use("other output", name)

    def _open_or_close(self, text: str) -> None:
        if (named := files.DESTINATION.match(text)) is None:
            return
        destination = named[1].lower() + re.sub(r"id\s*=|\W", "", (named[2] or "").lower())
        if destination == "_all_":
            self._documents.clear()
        elif files.CLOSING.match(text):
            self._documents.discard(destination)
        elif files.FILE_OPTION.search(text):
            self._documents.add(destination)

    def _set_image(self, text: str) -> None:
        if suffix := files.IMAGE_FORMAT.search(text):
            self._image_suffix = suffix[1].lower()
        if named := files.IMAGE_NAME.search(text):
            self._image = named[1] or named[2] or ""

    def _drawing(self, text: str) -> Iterator[Use]:
        """A picture in a document is no file of its own."""
        is_graph = GRAPHS.match(text)
        if is_graph or (self._image and PLOTS.search(text)):
            yield Use("draw", "")
            picture = f"{self._image}.{self._image_suffix}"
            if self._image and not self._documents:
                yield Use("unnamed" if "&" in picture else "image", picture)
            elif self._image and "&" not in picture:
                yield Use("embedded", picture)


def _of_generated_code(text: str) -> Iterator[Use]:
    if RUNS_CODE.search(text):
        yield Use("unnamed", " ".join(text.split())[:60])
    yield from (Use("call", name.upper()) for name in QUOTED_CALL.findall(text))


def title_labels(statement: str) -> list[str]:
    """Takes "Table 14.1", and leaves "Table 14.&n"."""
    strings = re.findall(rf"(=\s*)?{files.QUOTED}", statement)  # not an option's value, as in font="Arial"
    line = " ".join(double or single for equals, double, single in strings if not equals)
    titles = [read_title([single]) for single in numbered_lines(line)]
    return [title.label for title in titles if title.number and not title.text.startswith("&")]
