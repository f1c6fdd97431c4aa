"""Which of an R program's calls and names are inputs, outputs and titles."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath

from progtoc.engine.programs.facts import OUTPUT_FILE, Evidence, Facts, file_name, note
from progtoc.engine.programs.side_files import TEXT_DATA, is_metadata, is_temporary
from progtoc.engine.r import names
from progtoc.engine.r.names import DATA_PACKAGE, WORDS, is_named_as_dataset, is_standard, without_prefix, words_in
from progtoc.engine.r.paths import (
    CHECKED_TEXT,
    DATA,
    PICTURES,
    READING,
    SHEETS,
    WRITING,
    file_of,
    files_offered,
    is_file,
    is_record_of_run,
    makes_a_path,
    paths_among,
)
from progtoc.engine.r.texts import TEMPORARY
from progtoc.engine.r.titles import Titles
from progtoc.engine.r.values import LIBRARY, UNKNOWN, Arguments, Symbol, Value, text_of, texts_of


class Entries:
    def __init__(self, table_variable: str, here: Callable[[], Evidence]):
        self.facts, self.here = Facts(), here
        self.titles = Titles(self.facts, table_variable, here)
        self.attached: set[str] = set()  # the packages of library()
        self.libraries: set[str] = set()  # of libname()
        self.made_by_others: set[str] = set()  # the datasets of the programs that it sources

    def unresolved(self, what: str, evidence: Evidence | None = None) -> None:
        evidence = evidence or self.here()
        shown = re.sub(f"{UNKNOWN}+", "...", what)
        note(self.facts.unresolved, f"{shown} ({file_name(evidence.file)}, line {evidence.line})", evidence)

    def read(self, dataset: str) -> None:
        is_its_output = any(name.rpartition(".")[0].lower() == dataset.lower() for name in self.facts.files)
        name = dataset.upper().replace(".", "_")  # a dot would set off a libref
        if name not in self.facts.writes and not is_its_output:
            note(self.facts.reads, name, self.here())

    def mention(self, symbol: Symbol) -> None:
        """A name that the program has not set, and does not call."""
        name, packages = symbol.name, {symbol.package} if symbol.package else self.attached
        library, _, member = name.partition(".")
        if library in self.libraries and member:  # as libr's lib_load() names them
            self.read(member)
        if DATA_PACKAGE.search(symbol.package) or name in self.made_by_others:
            self.read(without_prefix(name))
        if not packages or not is_named_as_dataset(name):
            return
        is_from_data_package = any(map(DATA_PACKAGE.search, packages))
        is_adam = names.is_adam(without_prefix(name))
        is_example = is_adam and name != without_prefix(name) and packages & WORDS["with_examples"]
        if is_from_data_package or is_example or (is_adam and symbol.package):
            self.read(without_prefix(name))

    def use_as_data(self, value: Value | None) -> None:
        """As in `survival::lung %>% filter()`."""
        if not isinstance(value, Symbol):
            return
        dataset = without_prefix(value.name)
        if value.package and value.package not in WORDS["without_data"] and not value.name.startswith("."):
            self.read(dataset)
        elif (
            not value.package
            and is_standard(dataset)
            and dataset.upper() not in {*self.facts.reads, *self.facts.writes}
        ):
            self.unresolved(f"{value.name}, which is set elsewhere")

    def part_of_unset(self, whole: Symbol, keys: list[Value], takes_one: bool) -> Value:
        """As `sdtm$DM` of a library, `study$adsl` of something set elsewhere, or `survival::lung[1, ]`."""
        key = text_of(keys[0]) if len(keys) == 1 else UNKNOWN
        if whole is LIBRARY and UNKNOWN in key:
            self.unresolved("a library's dataset")
        elif whole is LIBRARY:
            self.read(key)
        elif names.is_adam(key):
            return Symbol(key)
        elif not (takes_one and whole.package):  # knitr::opts_chunk$set
            self.use_as_data(whole)
        return UNKNOWN

    def call(self, function: str, arguments: Arguments) -> Value:
        """A function of some package."""
        self.facts.draws |= function in WORDS["draw"] or function in names.DEVICES
        self.titles.call(function, arguments)
        self._look_at_symbols(function, arguments)
        if self.facts.lone_pictures:
            self.facts.lone_pictures -= {file_name(text) for given in arguments for text in texts_of(given.value)}
        if function in names.READERS:
            for path in paths_among(arguments, names.READERS[function]):
                self._read_file(function, path)
        elif function in WORDS["read_text"]:
            self._read_text(function, arguments)
        elif function in names.WRITERS:
            self._write(function, arguments)
        elif self._makes_random_adam(function):
            self.read(function[1:])
        elif function in WORDS["query_databases"]:
            self.unresolved(f"{function}({UNKNOWN}), which reads a database")
        elif function in WORDS["give_libraries"]:
            return LIBRARY
        elif not names.is_harmless(function):
            return self._call_unfamiliar(function, arguments)
        return UNKNOWN

    def _makes_random_adam(self, function: str) -> bool:
        """Takes radsl(), which makes its ADSL, where random.cdisc.data is used. Leaves rnorm()."""
        return "random.cdisc.data" in self.facts.packages and function.startswith("r") and names.is_adam(function[1:])

    def _look_at_symbols(self, function: str, arguments: Arguments) -> None:
        if function not in WORDS["take_functions"]:
            self.use_as_data(next(iter(arguments.unnamed()), None))
            self.use_as_data(arguments.named("data", ".data", "dataset", "dataset_add", "df"))
        for symbol in (given.value for given in arguments if isinstance(given.value, Symbol)):
            if names.is_adam(symbol.name):
                self.use_as_data(symbol)
            elif symbol.name in names.READERS | names.WRITERS and len(words_in(symbol.name)) > 1:
                self.unresolved(f"{symbol.name}, given to {function}")

    def _write(self, function: str, arguments: Arguments) -> None:
        paths = paths_among(arguments, names.WRITERS[function])
        if function == "print":  # officer's print(document, "t.docx")
            paths += [path for value in arguments.unnamed()[1:] for path in texts_of(value) if is_file(path)]
        for path in filter(None, paths):
            lacks_suffix = function in (*names.RTF_WRITERS, "create_report") and not is_file(path)
            kind = texts_of(arguments.named("output_type", "format") or "rtf")
            self.write_file(function, f"{path}.{''.join(kind[:1]).lower()}" if lacks_suffix else path)

    def _call_unfamiliar(self, function: str, arguments: Arguments) -> Value:
        """Its name must tell what it does with a file: read_sdtm("dm.xpt"), but not compare("dm.xpt")."""
        words = set(words_in(function))
        offered = files_offered(arguments)
        paths = [path for _, path in offered]
        if makes_a_path(function):
            return paths[-1] if paths else UNKNOWN
        for parameter, path in offered:
            if "out" in parameter.lower().replace("layout", ""):
                self.write_file(function, path)
            elif words & READING:
                self._read_file(function, path)
            elif words & WRITING:
                self.write_file(function, path)
            elif self._may_be_entry(words, path):
                self.unresolved(f"{file_of(path).name}, given to {function}")
        if not paths and words & {*READING, *WRITING, "get", "fetch", "cdisc", "render"}:
            self._call_with_no_file(function, words, arguments)
        return UNKNOWN

    def _call_with_no_file(self, function: str, words: set[str], arguments: Arguments) -> None:
        """As read_adam("adsl") and save_table(x, id), where no file here defines them."""
        if names.is_about_metadata(function):
            return
        datasets = {text.lower() for given in arguments for text in texts_of(given.value) if is_standard(text.lower())}
        is_about_data = words & WORDS["data"]
        if words & WRITING:
            self._save_with_no_file(function, datasets if is_about_data else set())
        elif datasets and (is_about_data or words & READING):
            for dataset in sorted(datasets):
                self.read(dataset)
        elif "read" in words or words_in(function)[0] in {*READING, "render"}:
            self.unresolved(f"{function}({UNKNOWN})")

    def _save_with_no_file(self, function: str, datasets: set[str]) -> None:
        """Takes save_adam(x, "adsl"), names pin_write(x), and leaves plotOutput("km")."""
        first, *others = words_in(function)
        if first not in WRITING and WRITING & {*others} == {"output"}:
            return
        if len(datasets) == 1:
            self.write_file(function, f"{datasets.pop()}.xpt")
        else:
            self.unresolved(f"{function}({UNKNOWN})")

    def _may_be_entry(self, function_words: set[str], path: str) -> bool:
        """A picture is taken to go into a document, and a workbook for metadata where either name says so."""
        file = file_of(path)
        suffix = file.suffix.lower()
        if file.name in self.facts.files or file.stem.upper() in {*self.facts.reads, *self.facts.writes}:
            return False
        if suffix in (*DATA, ".rtf", ".pdf", ".docx"):
            return True
        is_about_metadata = WORDS["metadata"] & function_words or is_metadata(path)
        return suffix not in (*PICTURES, ".r") and not is_about_metadata and not is_record_of_run(path)

    def _read_text(self, function: str, arguments: Arguments) -> None:
        """Takes readLines("dm.csv"), names readLines("notes.txt"), and leaves a log, a program or a report."""
        for path in paths_among(arguments, ["con"]):
            name = file_of(path).name
            if is_record_of_run(path) or CHECKED_TEXT.search(name) or TEMPORARY in path:
                continue
            if UNKNOWN in name or name.lower().endswith((*DATA, *SHEETS, ".txt", ".dat")):
                self._read_file(function, path)
            elif name:
                note(self.facts.other_files, name, self.here())

    def _read_file(self, function: str, path: str) -> None:
        file = file_of(path)
        is_literal_data = "\n" in path or ("," in path and not is_file(path))
        if TEMPORARY in path or is_literal_data or not file.name:
            return
        if file.name in self.facts.files and TEXT_DATA.search(file.name):
            note(self.facts.scratch, file.name, self.here())
        elif is_metadata(file.name):
            note(self.facts.metadata, file.name.replace(UNKNOWN, "..."), self.here())
        else:
            self._read_data(function, file)

    def _read_data(self, function: str, file: PurePosixPath) -> None:
        suffix = file.suffix.lower()
        if UNKNOWN in file.stem:
            self.unresolved(f"{function}({file.name})")
        elif function in names.READERS or suffix in (*DATA, *SHEETS):
            self.read(file.stem)
        elif suffix in (".txt", ".dat"):
            self.unresolved(f"{file.name}, given to {function}")

    def write_file(self, function: str, path: str) -> None:
        file = file_of(re.sub(r"%\d*d", UNKNOWN, path))  # a device numbers its pages
        suffix = file.suffix.lower()
        if TEMPORARY in path:
            return
        if is_record_of_run(path) or suffix in (".r", ".rmd", ".yml", ".yaml"):
            note(self.facts.other_written, file.name.replace(UNKNOWN, "..."), self.here())
        elif UNKNOWN in file.name:
            self.unresolved(f"{function}({file.name})")
        elif suffix in DATA or (suffix == ".csv" and is_standard(file.stem.lower())):
            note(self.facts.writes, file.stem.upper().replace(".", "_"), self.here())
        elif OUTPUT_FILE.fullmatch(file.name) or suffix in (*PICTURES, ".tex"):
            self._write_output(function, file)
            if is_temporary(path):
                note(self.facts.scratch, file.name, self.here())
        else:
            self.unresolved(f"{function}({file.name}), of an unknown type")

    def _write_output(self, function: str, file: PurePosixPath) -> None:
        note(self.facts.files, file.name, self.here())
        self.facts.titles_before.setdefault(file.name, len(self.facts.title_lines))
        if function in names.DEVICES:
            self.facts.figures.add(file.name)
        if function in names.DEVICES and file.suffix.lower() in PICTURES:
            self.facts.lone_pictures.add(file.name)
