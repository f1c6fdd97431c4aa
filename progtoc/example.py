"""The synthetic study's programs and macros, with logs written to match. SAS did not run them."""

from pathlib import Path

from submissions.example.study import STUDYID, ExampleStudy

MACROS = {
    "setup": 'libname sdtm "../data/sdtm" access=readonly;\nlibname adam "../data/adam";\noptions mprint;',
    "titles": f'title1 "Protocol: {STUDYID}";',
    "counts": "proc freq data=analysis;\n  tables trt01a;\nrun;",
}
PURPOSES = {
    "setup": "Assign the study's libraries and set options.",
    "titles": "Print the protocol above each output.",
    "counts": "Count subjects by treatment.",
}
TITLES = {
    "t_disposition": "Subject Disposition",
    "t_demographics": "Demographics and Baseline Characteristics",
    "t_events": "Adverse Events by Treatment",
    "f_sites": "Enrollment by Site",
    "l_discontinued": "Discontinued Subjects",
}
# Each program's inputs, and its dataset or output's number.
PROGRAMS = {
    "adsl": ("sdtm.dm sdtm.ds sdtm.ex", "adam.adsl"),
    "adae": ("adam.adsl sdtm.ae", "adam.adae"),
    "t_disposition": ("adam.adsl", "14.1.1"),
    "t_demographics": ("adam.adsl", "14.1.2"),
    "t_events": ("adam.adsl adam.adae", "14.3.1"),
    "f_sites": ("adam.adsl", "14.1.1"),
    "l_discontinued": ("adam.adsl", "16.2.1"),
}
OPENING = (
    "NOTE: Copyright (c) 2016 by SAS Institute Inc., Cary, NC, USA.\nNOTE: SAS (r) Proprietary Software 9.4 (TS1M7)\n"
    "NOTE: This session is executing on the X64_10PRO platform.\n"
)


def write(study: ExampleStudy, folder: Path) -> None:
    for name in "programs", "macros", "logs":
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name, body in MACROS.items():
        header = f"/* Purpose: {PURPOSES[name]} */"
        _write_text(folder / f"macros/{name}.sas", f"{header}\n%macro {name};\n{body}\n%mend {name};\n")
    for name, (inputs, output) in PROGRAMS.items():
        steps = _steps(inputs.split(), output, TITLES.get(name, ""), len(study.subjects))
        steps.insert(0, (f"/* {STUDYID}: {name}.sas. A synthetic example, as is its log. */", []))
        _write_text(folder / f"programs/{name}.sas", "".join(f"{code}\n" for code, _ in steps))
        lines = (line for n, (code, messages) in enumerate(steps, 1) for line in [f"{n:<11}{code}", *messages])
        _write_text(folder / f"logs/{name}.log", "\n".join([OPENING, *lines, ""]))


def _steps(inputs: list[str], output: str, title: str, rows: int) -> list[tuple[str, list[str]]]:
    """Each line of a program, with what its log says after it."""

    def call(macro: str) -> tuple[str, list[str]]:
        return f"%{macro}", [f"MPRINT({macro.upper()}):   {line.strip()}" for line in MACROS[macro].split("\n")]

    target = output if output.startswith("adam") else "work.analysis"
    notes = [f"NOTE: There were {rows} observations read from the data set {name.upper()}." for name in inputs]
    notes.append(f"NOTE: The data set {target.upper()} has {rows} observations and 30 variables.")
    steps = [
        call("setup"),
        (f"data {target};", []),
        (f"  merge {' '.join(inputs)};", []),
        ("  by usubjid;", []),
        ("run;", notes),
    ]
    if target == output:
        return steps
    return [*steps, (f"%let tabnum={output};", []), call("titles"), (f'title2 "{title}";', []), call("counts")]


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")
