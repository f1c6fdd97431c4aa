"""R's functions that put texts and paths together."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from progtoc.engine.programs.facts import file_name
from progtoc.engine.r.values import (
    NULL,
    UNKNOWN,
    Arguments,
    Value,
    as_vector,
    is_known,
    simplest,
    text_of,
    texts_of,
    vector,
)

TEMPORARY = f"{UNKNOWN}temporary{UNKNOWN}"  # the name that tempfile() gives
FORMAT = re.compile(r"%(?:([1-9])\$)?([-0 +]?\d{0,2}(?:\.\d)?)([a-z%])")
OPTIONS = ("sep", "collapse", "fsep", "ext", "recycle0", "package", "mustWork")


def rows_of(columns: Sequence[list[str]]) -> list[list[str]]:
    """The shorter columns are recycled, as R does."""
    filled = [column for column in columns if column]
    height = max(map(len, filled), default=0)
    return [[column[row % len(column)] for column in filled] for row in range(height)]


def _paste(separator: str, arguments: Arguments) -> Value:
    if (given := arguments.named("sep", "fsep")) is not None:
        separator = text_of(given)
    columns = [texts_of(given.value) for given in arguments if given.name not in OPTIONS]
    if extension := arguments.named("ext"):
        return simplest([f"{separator.join(row)}.{text_of(extension)}" for row in rows_of(columns)])
    texts = [text_of(separator.join(row)) for row in rows_of(columns)]
    collapse = arguments.named("collapse")
    return simplest(texts) if collapse in (None, NULL) else text_of(text_of(collapse or "").join(texts))


def _in_some_folder(arguments: Arguments) -> Value:
    return simplest([f"{UNKNOWN}/{text}" for text in texts_of(_paste("/", arguments)) or [""]])


def _sprintf(arguments: Arguments) -> Value:
    columns = [texts_of(given.value) or [UNKNOWN] for given in arguments]
    return simplest([_formatted(template, values) for template, *values in rows_of(columns)])


def _formatted(template: str, values: list[str]) -> str:
    remaining = iter(values)

    def fill(field: re.Match[str]) -> str:
        position, width, letter = field.groups()
        if letter == "%":
            return "%"
        value = dict(enumerate(values, 1)).get(int(position), UNKNOWN) if position else next(remaining, UNKNOWN)
        try:
            return f"%{width}{letter}" % (value if letter == "s" else float(value))
        except (ValueError, TypeError, OverflowError):
            return UNKNOWN

    return text_of(FORMAT.sub(fill, template))


def _for_each(change: Callable[[str], str]) -> Callable[[Arguments], Value]:
    def changed(arguments: Arguments) -> Value:
        whole = as_vector(arguments[0].value if arguments else UNKNOWN)
        if whole.names:
            return vector((name, change(text_of(item))) for name, item in whole.pairs())
        return simplest([change(text) for text in texts_of(whole)])

    return changed


def _replace(parameters: tuple[str, ...], count: int, arguments: Arguments) -> Value:
    given = dict(zip(parameters, arguments.take(*parameters), strict=True))
    pattern, replacement = text_of(given["pattern"]), text_of(given.get("replacement", ""))
    texts = texts_of(given.get("x", given.get("string", NULL)))
    if arguments.named("fixed") is True:
        pattern = re.escape(pattern)
    # A pattern with more repeats than this could take very long to match.
    may_be_slow = len(re.findall(r"[*+?{|]", pattern)) > 2 or re.search(r"\)[*+{]", pattern)
    if may_be_slow or "[[" in pattern or UNKNOWN in pattern or any(len(text) > 200 for text in texts):
        return UNKNOWN
    flags = re.I if arguments.named("ignore.case") is True else 0
    try:
        changed = [re.sub(pattern, replacement, text, count=count, flags=flags) for text in texts]
    except (re.error, IndexError, OverflowError):
        return UNKNOWN
    # What is cut from an unknown text is unknown too.
    pairs = zip(texts, changed, strict=True)
    return simplest([UNKNOWN if old.count(UNKNOWN) != new.count(UNKNOWN) else new for old, new in pairs])


def _substring(arguments: Arguments) -> Value:
    whole, start, stop = arguments.take("x", "start", "stop")
    if isinstance(start, float) and isinstance(stop, float) and 0 < start <= stop < 1000 and is_known(whole):
        return simplest([text[int(start) - 1 : int(stop)] for text in texts_of(whole)])
    return UNKNOWN


def _without_suffix(path: str) -> str:
    return re.sub(r"\.\w+$", "", path)


def _suffix(path: str) -> str:
    name = file_name(path)
    return name.rpartition(".")[2] if "." in name else UNKNOWN * (UNKNOWN in name)


TEXT_FUNCTIONS: dict[str, Callable[[Arguments], Value]] = {
    "paste": partial(_paste, " "),
    **dict.fromkeys(["paste0", "str_c", "stri_c"], partial(_paste, "")),
    **dict.fromkeys(["file.path", "path"], partial(_paste, "/")),
    **dict.fromkeys(["here", "system.file", "path_wd", "path_home", "path_package"], _in_some_folder),
    "sprintf": _sprintf,
    **dict.fromkeys(["toupper", "str_to_upper"], _for_each(str.upper)),
    **dict.fromkeys(["tolower", "str_to_lower"], _for_each(str.lower)),
    **dict.fromkeys(["trimws", "str_trim"], _for_each(str.strip)),
    **dict.fromkeys(["basename", "path_file"], _for_each(file_name)),
    **dict.fromkeys(["file_path_sans_ext", "path_ext_remove"], _for_each(_without_suffix)),
    **dict.fromkeys(["file_ext", "path_ext"], _for_each(_suffix)),
    **dict.fromkeys(["as.character", "normalizePath", "path.expand", "file", "gzfile", "url"], _for_each(str)),
    **dict.fromkeys(["hf_line", "md", "html"], _for_each(lambda text: text.replace("**", ""))),  # a title's lines
    **dict.fromkeys(["substr", "str_sub"], _substring),
    "sub": partial(_replace, ("pattern", "replacement", "x"), 1),
    "gsub": partial(_replace, ("pattern", "replacement", "x"), 0),
    "str_replace": partial(_replace, ("string", "pattern", "replacement"), 1),
    "str_replace_all": partial(_replace, ("string", "pattern", "replacement"), 0),
    "str_remove": partial(_replace, ("string", "pattern"), 1),
    "str_remove_all": partial(_replace, ("string", "pattern"), 0),
    **dict.fromkeys(["tempfile", "file_temp", "local_tempfile", "textConnection"], lambda _: TEMPORARY),
}
