"""What a SAS log shows: its messages first, then the code that it echoes."""

import re
from itertools import accumulate

from progtoc.engine.facts import LONGEST_QUOTE, TEMPORARY, Evidence, Facts, file_name, note
from progtoc.engine.log_text import LogText
from progtoc.engine.sas_code import OUTPUT_FILE, Code, Event, is_built_in
from progtoc.engine.sas_source import Lines, events_run, record

REST = r"[^\n]*+(?:\n +[^\s][^\n]*+)*+"
NOTE = re.compile(rf"\nNOTE: (?!DATA statement|PROCEDURE [A-Z]+ used|[^\n]* WORK\.){REST}")
FAULT = re.compile(rf"\n(?:ERROR|WARNING)(?: \d+-\d+)?:{REST}")
# These are matched without spaces, so that no wrapping can matter.
DATASET = r"([\w$#@]+)\.(?:'([^']+)'n|([\w$#@]+?))"
READ = re.compile(rf"NOTE:(?:Therewere\d+observationsreadfromthedataset{DATASET}\.|View{DATASET}\.VIEWused)")
WRITTEN = re.compile(
    rf"NOTE:(?:Thedataset{DATASET}has\d+obs|Table{DATASET}created,|SQLview{DATASET}hasbeendefined|DATASTEPviewsavedonfile{DATASET}\."
    rf"|\d+rows?w(?:as|ere)(?:insertedinto|updatedin){DATASET}\.)"
)
ABSENT = re.compile(r"File([\w$#@]+\.[\w$#@]+)\.DATAdoesnotexist|invocationofmacro(\w+?)notresolved")
FILE = re.compile(
    r"""NOTE: (?:Writing [\w.() ]+ file: |Writing ODS .+? destination "|ODS \S+ printed \d+ pages? to """
    r"""|\d+ records? w\w+ written to the file ["'])(.+?\.\w{3,4})(?:["'].*|\.?)$"""
)
WORKBOOK = re.compile(r"NOTE: Libref (\w+) .* Engine: +(?:EXCEL|XLSX?|PCFILES) +Physical Name: (.+)")
GENERATED = re.compile(
    r"\nMPRINT\([\w.]+\):\s++((?i:create|select|insert|proc|ods|title\d*|"
    r"filename)\b[^\n]*+(?:(?<!;)\n(?![A-Z]{4,9}[:(]|\d+ )[^\n]++)*+)"
)
TRACED = re.compile(r"\nM(?:PRINT|LOGIC)\(([\w.]+)\)")
NOT_CODE = re.compile(r"\n(?:\d++(?: ++|(?=!))[!+]*+|\d*+[^\n]*+)")
ENGLISH = re.compile(r"\nNOTE: [^\n]*(?:observations|process time| used|Libref|The |Writing)")
OTHER_WORDS = re.compile(
    r"\n(?:HINWEIS|NOTA|NOTE ?|UWAGA|ОБРАТИТЕ ВНИМАНИЕ|ПРИМЕЧАНИЕ|注意|注|노트)[:：] (?!Copyright|SAS \(r\))"
)


def is_foreign(log: LogText) -> bool:
    return not ENGLISH.search(log.text) and len(OTHER_WORDS.findall(log.text)) > 1


def echoed(log: LogText) -> str:
    """The program as the log echoes it, each line where it stands."""
    return NOT_CODE.sub("\n", log.text)


def read_sas_log(log: LogText, table_variable: str) -> Facts:
    facts = Facts()
    absent = _read_messages(log, facts)
    noted = set(facts.reads)
    printed = _read_traces(log, table_variable, facts)
    _read_echo(log, table_variable, printed, facts)
    for name in absent - noted:
        facts.reads.pop(name, None)
        facts.macros.pop(name, None)
    if version := re.search(
        r"Proprietary Software\s+(?:Release\s+|Version\s+)?([\w.]+(?:\s+\(TS\w+)?)", log.text[:5000]
    ):
        facts.software = f"SAS {' '.join(version[1].split())}" + ")" * ("(" in version[1])
    return facts


def _read_messages(log: LogText, facts: Facts) -> set[str]:
    """Returns the datasets and macros that SAS could not find."""
    seen, absent, workbooks = set(), set(), {}
    for found in NOTE.finditer(log.text):
        if found[0] in seen:
            continue
        seen.add(found[0])
        squeezed = "".join(found[0].split())
        for pattern, names in (READ, facts.reads), (WRITTEN, facts.writes):
            if named := pattern.match(squeezed):
                library, member = (part.upper() for part in named.groups() if part)
                if library not in TEMPORARY and f"{library}.{member}" not in names:
                    names[f"{library}.{member}"] = log.message(found)
        if "rit" in squeezed or "printed" in squeezed:
            written = FILE.match(log.unwrapped(found[0][1:]))
            if written and OUTPUT_FILE.fullmatch(name := file_name(written[1])):
                note(facts.files, name, log.message(found))
        if "Engine:" in squeezed and (workbook := WORKBOOK.match(log.unwrapped(found[0][1:]))):
            workbooks[workbook[1]] = file_name(workbook[2])
        if (signed := re.match(r"NOTE:\((\w+)\)", squeezed)) and signed[1] not in facts.mentioned:
            facts.mentioned[signed[1]] = log.message(found)
    for name in [name for name in facts.writes if name.partition(".")[0] in workbooks]:  # sheets, and no datasets
        evidence = facts.writes.pop(name)
        note(facts.files, workbooks[name.partition(".")[0]], evidence)
        if name in facts.reads and facts.reads[name].line > evidence.line:
            del facts.reads[name]
    for found in FAULT.finditer(log.text):
        (facts.errors if found[0][1] == "E" else facts.warnings).append(log.message(found))
        absent |= {(a or b).upper() for a, b in ABSENT.findall("".join(found[0].split()))}
    return absent


def _read_traces(log: LogText, table_variable: str, facts: Facts) -> set[str]:
    """MPRINT, MLOGIC and SYMBOLGEN. Returns the macros whose statements are printed."""
    text, printed = log.text, set()
    for trail in dict.fromkeys(TRACED.findall(text)):
        places = {word: text.find(f"\n{word}({trail})") for word in ("MPRINT", "MLOGIC")}
        printed |= {trail.rpartition(".")[2]} if places["MPRINT"] >= 0 else set()
        facts.traces_macros |= places["MLOGIC"] >= 0
        for macro in (macro for macro in trail.split(".") if not is_built_in(macro)):
            note(facts.macros, macro, log.evidence(min(place for place in places.values() if place >= 0) + 1))
    code, seen = Code("", table_variable), set()
    for found in GENERATED.finditer(text):
        if found[1] not in seen:
            seen.add(found[1])
            code.add(found.start(), log.unwrapped(found[0][1:]).partition(":")[2].strip().removesuffix(";"))
            for event in code.events.pop("", ()):
                if event.kind not in ("write", "call", "unresolved"):
                    record(facts, event, log.message(found))
    for found in re.finditer(
        rf"\nSYMBOLGEN: +Macro\s+variable\s+{re.escape(table_variable.upper())}\s+resolves\s+to\s+([^\s&]*\d\S*)", text
    ):
        note(facts.numbers, found[1], log.message(found))
    return printed


def _read_echo(log: LogText, table_variable: str, printed: set[str], facts: Facts) -> None:
    text = echoed(log)
    code, lines, starts = Code(text, table_variable), Lines(log.file, text), _LineStarts(log)
    has_notes = "\nNOTE: The data set" in log.text or "\nNOTE: There were" in log.text

    def is_run(event: Event) -> bool:
        if event.kind == "call":
            return (
                event.name in facts.macros
                or event.name in facts.mentioned
                or not (event.is_conditional and (printed or facts.traces_macros))
            )
        # SAS's notes tell of every DATA step, and of no query.
        return (
            not event.is_conditional
            and event.kind != "unresolved"
            and not (has_notes and event.kind in ("read", "write"))
        )

    for macro, event in events_run(code, list(facts.macros), is_run):
        is_told = macro in printed and event.kind not in ("call", "number")
        if is_told or "&" in event.name or (macro and event.kind == "call" and facts.traces_macros):
            continue
        evidence = starts.evidence(lines.number(event.offset))
        if event.kind in ("read", "query") and macro and event.name in facts.writes:
            continue  # a macro's body stands before what ran ahead of it
        if event.kind == "call" and event.is_conditional and event.name not in facts.macros | facts.mentioned:
            facts.doubtful.add(event.name)
        if event.kind != "call" or event.name not in facts.macros:
            record(facts, event, evidence)
    # What %include brings in is echoed with a plus sign, and is not the program's own.
    facts.defined = {
        name
        for name, offset in code.definitions.items()
        if not re.match(r"\d+ +!?\+", starts.evidence(lines.number(offset)).text)
    }


class _LineStarts:
    """From a line of the echoed code to the log's own."""

    def __init__(self, log: LogText):
        self.log, self.lines = log, log.text.split("\n")
        self._offsets = [0, *accumulate(map(len, self.lines))]

    def evidence(self, line: int) -> Evidence:
        return Evidence(
            self.log.file,
            self.log.number(self._offsets[line - 1] + line - 1),
            self.lines[line - 1][:LONGEST_QUOTE].rstrip(),
        )
