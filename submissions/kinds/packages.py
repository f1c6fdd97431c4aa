"""Finding the kinds of deliverable. Each is a package named in the entry point group `module5.kinds`.

Its modules: `job` (a `run`), `example` (a `write`), `kind` (a `KIND`) and `urls`; `cli` (a `command`), if it builds
from files alone; `installed` (a `parts`), if it needs outside programs; and `demo` (a `STORY`), if the demo has an
earlier build of it. The package itself has the `TITLE`.
"""

from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from types import ModuleType


@cache
def kind_names() -> list[str]:
    return [point.value for point in sorted(entry_points(group="module5.kinds"), key=lambda point: point.name)]


def kind_title(kind: str) -> str:
    """From the package where it can be had: its `kind` loads the engine, which a worker does without."""
    return getattr(import_module(kind), "TITLE", "") or kind_module(kind, "kind").KIND.title


def kinds_with(module: str) -> list[str]:
    return [kind for kind in kind_names() if find_spec(f"{kind}.{module}")]


def kind_module(kind: str, module: str) -> ModuleType:
    return import_module(f"{kind}.{module}")
