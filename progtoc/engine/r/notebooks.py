"""An R Markdown or Quarto document as the R statements that rendering it runs, each at its own offset."""

import re
from collections.abc import Iterator
from typing import Any

from progtoc.engine.programs.facts import Lines
from progtoc.engine.programs.files import notebook_type
from progtoc.engine.r.chunks import Chunk, chunks_of, header_of, node_of, truth_of
from progtoc.engine.r.grammar import Argument, Call, Constant, Index, Name, Node, name_of
from progtoc.engine.r.parsing import Script, parse

IN_PROSE = re.compile(r"(?<!`)`(?:r|\{r\})[ ](?P<code>[^`]++)`|(?<!\{)\{\{<\s*+include\s++(?P<file>[^>\n]+?)\s*>\}\}")
REFERENCE = re.compile(r"^[ \t]*<<(.+)>>[ \t]*$", re.M)
# Their chunks are text or styling, and touch no data.
TEXT_ENGINES = ("asis", "block", "block2", "comment", "css", "js", "verbatim", "embed", "mermaid", "dot", "tikz")


def script_of(lines: Lines) -> Script:
    return _Notebook(lines.text).script() if notebook_type(lines.file) else parse(lines.text)


def setting(header: Any, *keys: str) -> Any:
    for key in keys:
        header = header.get(key) if isinstance(header, dict) else None
    return header


def _sourcing(path: Node, offset: int) -> tuple[int, Node]:
    return offset, Call(Name("source"), [Argument("", path)], offset)


class _Notebook:
    def __init__(self, text: str):
        self.text, self.chunks = text, list(chunks_of(text))
        self.labelled = {chunk.label: chunk for chunk in self.chunks if chunk.label and _has_code(chunk)}
        self.result = Script([], [])
        header = header_of(text)
        if header is None:
            self.result.unread.append((0, "a header that is not YAML"))
        defaults = setting(header, "execute", "eval"), setting(header, "knitr", "opts_chunk", "eval")
        self.runs_by_default = not any(truth_of(node_of(default)) is False for default in defaults)

    def script(self) -> Script:
        position = 0
        for chunk in self.chunks:
            self._add_prose(position, chunk.offset)
            if chunk.truth_of("eval") is not False if "eval" in chunk.options else self.runs_by_default:
                self._add_chunk(chunk)
            position = chunk.end
        self._add_prose(position, len(self.text))
        return self.result

    def _add_prose(self, start: int, end: int) -> None:
        for found in IN_PROSE.finditer(self.text, start, end):
            if found["file"]:
                self.result.statements.append(_sourcing(Constant(found["file"].strip("\"'")), found.start()))
            else:
                self._add_code(found.start("code"), found["code"])

    def _add_chunk(self, chunk: Chunk) -> None:
        if chunk.engine != "r":
            if chunk.engine not in TEXT_ENGINES:
                self.result.unread.append((chunk.offset, f"a chunk of {chunk.engine}"))
            return
        for name, node in chunk.options.items():
            if name in ("child", "file"):
                self.result.statements.append(_sourcing(node, chunk.offset))
            elif name == "code" or (name == "ref.label" and not isinstance(node, Constant)):
                self.result.unread.append((chunk.offset, f"the code that `{name}` gives"))
        for offset, code in self._pieces(chunk, set()):
            self._add_code(offset, code)

    def _pieces(self, chunk: Chunk, seen: set[str]) -> Iterator[tuple[int, str]]:
        """Its code, after that of the chunks which it names by `<<label>>`, by `ref.label` or by sharing a label."""
        labels = REFERENCE.findall(chunk.code)
        if isinstance(reference := chunk.options.get("ref.label"), Constant):
            labels.append(reference.value)
        elif not _has_code(chunk):
            labels.append(chunk.label)
        for label in labels:
            if label in self.labelled and label not in seen and len(seen) < 100:
                seen.add(label)
                yield from self._pieces(self.labelled[label], seen)
        yield chunk.code_offset, REFERENCE.sub(lambda found: " " * len(found[0]), chunk.code)

    def _add_code(self, offset: int, code: str) -> None:
        script = parse(" " * offset + code)
        self.result.statements += script.statements
        self.result.errors += script.errors
        self.result.unread += script.unread
        for call in script.calls():
            if (default := _default_of_eval(call)) is not None:
                self.runs_by_default = truth_of(default) is not False


def _has_code(chunk: Chunk) -> bool:
    return bool(re.search(r"^[ \t]*[^#\s]", chunk.code, re.M))


def _default_of_eval(call: Call) -> Node | None:
    """As in knitr::opts_chunk$set(eval = FALSE)."""
    if not isinstance(call.function, Index):
        return None
    return dict(call.arguments).get("eval") if name_of(call.function.whole) == "opts_chunk" else None
