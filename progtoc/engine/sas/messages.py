"""What SAS's own messages say: its notes, warnings and errors."""

import re

from progtoc.engine.programs.facts import PICTURE, Facts, Found, file_name, is_study_data, note
from progtoc.engine.programs.side_files import TEXT_DATA, is_metadata, is_temporary
from progtoc.engine.sas.files import CLOSING, DATA_FILE, IMAGE_NAME, dataset_in, is_output, is_scratch
from progtoc.engine.sas.log_text import LogText

REST = r"[^\n]*+(?:\n +[^\s][^\n]*+)*+"
# A note with its wrapped lines: "NOTE: The data set ADAM.ADSL has ...", but none on WORK or on a step's time.
NOTE = re.compile(rf"\nNOTE: (?!DATA statement|PROCEDURE [A-Z]+ used|[^\n]* WORK\.(?<!as WORK\.)){REST}")
FAULT = re.compile(
    rf"\n(?=[EFWA])(?:(?P<error>ERROR|FEHLER|ERREUR|ERRORE)|WARNING|WARNUNG|AVERTISSEMENT)(?: \d+-\d+)? ?:{REST}"
)
# These are matched without spaces, so that no wrapping can matter.
DATASET = r"([\w$#@]+)\.(?:'([^']+)'n|([\w$#@]+?))"
READ = re.compile(
    rf"NOTE:(?:(?:Therewere\d+observationsreadfromthe|Noobservations(?:in|wereselectedfrom))dataset{DATASET}\."
    rf"|View{DATASET}\.VIEWused)"
)
WRITTEN = re.compile(
    rf"NOTE:(?:Thedataset{DATASET}has(?:\d+obs|beenupdated)|Table{DATASET}created,|SQLview{DATASET}hasbeendefined"
    rf"|{DATASET}datasetwassuccessfullycreated|DATASTEPviewsavedonfile{DATASET}\.|\d+rows?w(?:as|ere)(?:insertedinto|updatedin){DATASET}\.)"
)
SAME_LIBRARY = re.compile(r"NOTE:Lib(?:ref|name)(\w+?)referstothesamephysicallibraryas(\w+)\.")
ASSIGNED = re.compile(r"NOTE:Libref(\w+?)wassuccessfullyassigned")
SIGNED = re.compile(r"NOTE:\((\w+)\)")
ABSENT = re.compile(r"File([\w$#@]+\.[\w$#@]+)\.DATAdoesnotexist|invocationofmacro(\w+?)notresolved")
# Enterprise Guide and SAS Studio open destinations of their own, such as PDF(EGPDF) and RTF(WEB).
FILE = re.compile(
    r"""NOTE: (?![^:"]*\((?:EG\w*|WEB)\))(?!Writing \S+ (?:Contents|Frames?|Pages?|Stylesheet) file)"""
    r"""(?:Writing [\w.() ]+ file: ?|Writing ODS [^"]+ destination ?"|"(?=[^"]+" ?file was successfully created)|"""
    r"""ODS \S+ printed \d+ pages? to |Listing image output written to |\d+ records? w\w+ written to the file ["'])"""
    r"""(.+?\.\w{3,4})(?:["'].*|\.?)$"""
)
# "NOTE: The infile RAW is:", with "Filename=/raw/dm.csv," below. A blank line may stand before the path.
OPENED_INPUT = re.compile(
    r"\nNOTE: The infile [^\n]++(?:\n ++[^\n=]++(?=\n))*+\n(?: *+\n)?( ++File ?[Nn]ame=" + REST + ")"
)
# A dataset that is named by its path: "NOTE: The data set /adam/adsl.sas7bdat has 5 observations".
BY_PATH = re.compile(r"NOTE:(?:(Thedataset)|Therewere\d+observationsreadfromthedataset)(.+?\.sas7bdat)")
OPENED = re.compile(r"\nNOTE: The file \w+ is: *+\n(?: *+\n)?( ++File ?[Nn]ame=" + REST + ")")
WORKBOOK = re.compile(r"NOTE: Libref (\w+) .* Engine: +(?:EXCEL|XLSX?|PCFILES) +Physical Name: (.+)")
# SAS Studio turns them off around its own code.
NOTES_OFF = [re.compile(f"{word}(?! NOSTIMER)") for word in ("nonotes", "NONOTES")]
ENGLISH = re.compile(r"\nNOTE: [^\n]*(?:observations (?:read|and)|process time| used|successfully|created, with)")
ANY_NOTE = re.compile(
    r"\n(?:HINWEIS|NOTA|NOTE ?|UWAGA|ОБРАТИТЕ ВНИМАНИЕ|ПРИМЕЧАНИЕ|注意|注|노트)[:：] ?"
    r"(?!\s|Copyright|SAS \(r\)|Writing|ODS |View |The |There )"
)
# SAS translates some notes and not others, but always a step's time.
TRANSLATED = re.compile(r"\nNOTE ?: [^\n]*(?:Gesamtverarbeitung|Durée totale|Tiempo de|Tempo totale|処理時間|处理时间)")


def is_foreign(log: LogText) -> bool:
    if TRANSLATED.search(log.text, 0, 20_000):
        return True
    return not ENGLISH.search(log.text) and len(ANY_NOTE.findall(log.text)) > 1


def read_faults(log: LogText, facts: Facts) -> set[str]:
    """Returns the datasets and macros that SAS could not find."""
    absent = set()
    for found in FAULT.finditer(log.text):
        faults = facts.errors if found["error"] else facts.warnings
        faults.append(log.message(found))
        absent |= {(dataset or macro).upper() for dataset, macro in ABSENT.findall("".join(found[0].split()))}
    return absent


class Notes:
    """Reads them into `facts`."""

    def __init__(self, log: LogText, facts: Facts):
        self.log, self.facts = log, facts
        self._same: dict[str, str] = {}  # a second libref for a folder, and the first
        self._just_same = ""  # that note comes before the libref's assignment
        self._workbooks: dict[str, str] = {}  # by libref
        self._writes_to_filerefs = False
        self._reads_files = False
        self._document_at: int | None = None  # the offset of the note on the document that is open
        self._image_names: tuple[str, ...] | None = None
        self.names_files = False  # some dataset is known by its path
        seen = set()
        for found in NOTE.finditer(log.text):
            if found[0] not in seen:
                seen.add(found[0])
                self._read(found)
        if self._writes_to_filerefs:
            self._read_filerefs()
        if self._reads_files:
            self._read_infiles()
        self.read = set(facts.reads)
        has_notes = "\nNOTE: The data set" in log.text or "\nNOTE: There were" in log.text
        self.tell_all = has_notes and not any(option.search(log.text) for option in NOTES_OFF)  # of DATA steps

    def dataset(self, name: str) -> str:
        """Under its library's first libref; blank if it is temporary."""
        library, _, member = name.rpartition(".")
        if "&" in library:  # what the notes say of that name is all there is to go by
            noted = (known for known in [*self.facts.writes, *self.facts.reads] if known.endswith(f".{member}"))
            return next(noted, "" if re.search(rf"WORK\.{re.escape(member)}\b", self.log.text) else name)
        library = self._same.get(library, library)
        return f"{library}.{member}" if is_study_data(library, member) else ""

    def set_sheets_apart(self) -> None:
        """What is written to a workbook's libref is that file, and no dataset. Nor is a sheet of metadata."""
        for name in list(self.facts.reads):
            source = self._workbooks.get(name.partition(".")[0], "")
            if is_metadata(source):
                note(self.facts.metadata, source, self.facts.reads.pop(name))
        for name in list(self.facts.writes):
            if workbook := self._workbooks.get(name.partition(".")[0]):
                note(self.facts.files, workbook, self.facts.writes.pop(name))

    def _read(self, found: re.Match[str]) -> None:
        squeezed = "".join(found[0].split())
        if ".sas7bdat" in squeezed and (named := BY_PATH.match(squeezed)):
            self._add_by_path(named[2], self.facts.writes if named[1] else self.facts.reads, found)
        elif squeezed.startswith("NOTE:Theinfile"):
            self._reads_files = True
        elif named := READ.match(squeezed):
            self._add_dataset(named, self.facts.reads, found)
        elif named := WRITTEN.match(squeezed):
            self._add_dataset(named, self.facts.writes, found)
        elif signed := SIGNED.match(squeezed):
            if signed[1] not in self.facts.mentioned:
                self.facts.mentioned[signed[1]] = self.log.message(found)
        elif same := SAME_LIBRARY.match(squeezed):
            second, first = same.groups()
            self._same[second] = self._same.get(first, first)
            self._just_same = second
        elif assigned := ASSIGNED.match(squeezed):
            self._assign(assigned[1], found)
        elif "rit" in squeezed or "printed" in squeezed or squeezed.startswith('NOTE:"'):  # "Writing", "written"
            self._add_file(squeezed, found)

    def _add_dataset(self, named: re.Match[str], datasets: Found, found: re.Match[str]) -> None:
        name = self.dataset(".".join(filter(None, named.groups())).upper())
        if name and name not in datasets and name not in self.facts.writes:
            datasets[name] = self.log.message(found)

    def _assign(self, libref: str, found: re.Match[str]) -> None:
        if libref != self._just_same:
            self._same.pop(libref, None)
        self._just_same = ""
        if workbook := WORKBOOK.match(self.log.unwrapped(found[0][1:])):
            self._workbooks[workbook[1]] = file_name(workbook[2])

    def _add_file(self, squeezed: str, found: re.Match[str]) -> None:
        written = FILE.match(self.log.unwrapped(found[0][1:]))
        if written and is_output(written[1]):
            self._add_written(written[1], found)
            if PICTURE.search(written[1]):
                self._add_picture(file_name(written[1]), found.start())
            elif squeezed.startswith(("NOTE:Writing", "NOTE:ODS")) and not TEXT_DATA.search(written[1]):
                is_closed = squeezed.startswith(("NOTE:ODS", "NOTE:WritingEXCEL"))  # these are told at the end
                self._document_at = None if is_closed else found.start()
        if "writtentothefile" in squeezed and not squeezed.startswith("NOTE:0"):
            self._writes_to_filerefs = True

    def _add_written(self, path: str, found: re.Match[str]) -> None:
        evidence = self.log.message(found)
        note(self.facts.files, file_name(path), evidence)
        if is_temporary(path):
            note(self.facts.scratch, file_name(path), evidence)

    def _add_picture(self, name: str, offset: int) -> None:
        """It stands alone if the program named it, and no document was open. SGPlot.png is a by-product."""
        text = self.log.text
        if self._image_names is None:
            given = [double or single for double, single in IMAGE_NAME.findall(text)]
            self._image_names = tuple(image.partition("&")[0].casefold() for image in given)
        if self._document_at is not None:
            is_closed = CLOSING.search(text, self._document_at, offset)
            self._document_at = None if is_closed else offset
        if self._document_at is None and name.casefold().startswith(self._image_names):
            self.facts.lone_pictures.add(name)

    def _read_filerefs(self) -> None:
        """The note that counts a FILE statement's records names only its fileref. An earlier one has the path."""
        for found in OPENED.finditer(self.log.text):
            path = self._opened_path(found)
            if is_output(path):
                self._add_written(path, found)
            elif path.lower().endswith(".xpt"):  # as %LOC2XPT writes it
                self._add_by_path(path, self.facts.writes, found)

    def _read_infiles(self) -> None:
        """PROC IMPORT reads a text file by INFILE too."""
        for found in OPENED_INPUT.finditer(self.log.text):
            path = self._opened_path(found)
            name = file_name(path)
            if written := self.facts.files.get(name):
                evidence = self.log.message(found)
                if written.line < evidence.line and TEXT_DATA.search(name):
                    note(self.facts.scratch, name, evidence)
            elif is_metadata(name):
                note(self.facts.metadata, name, self.log.message(found))
            elif DATA_FILE.fullmatch(name):
                self._add_by_path(path, self.facts.reads, found)

    def _opened_path(self, found: re.Match[str]) -> str:
        details = self.log.unwrapped(f"NOTE:\n{found[1]}").partition("=")[2]
        return re.split(r",(?:\s|$|\w[\w ]*=)", details)[0].strip("'\"")

    def _add_by_path(self, path: str, datasets: Found, found: re.Match[str]) -> None:
        self.names_files = True
        if not is_scratch(path) and dataset_in(path) not in self.facts.writes:
            note(datasets, dataset_in(path), self.log.message(found))
