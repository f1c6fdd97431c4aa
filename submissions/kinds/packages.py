"""Finding the kinds of deliverable. Each is a package named in the entry point group `module5.kinds`.

Its modules: `job` (a `run`), `example` (a `write`), `kind` (a `KIND`) and `urls`; `cli` (a `command`), if it builds
from files alone; `installed` (a `parts`), if it needs outside programs; and `demo` (a `STORY`), if the demo has an
earlier build of it. The package itself has the `TITLE`.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType


@cache
def kind_names() -> list[str]:
    from importlib.metadata import entry_points  # which takes a while to load, and to search

    return [point.value for point in sorted(entry_points(group="module5.kinds"), key=lambda point: point.name)]


def kind_title(kind: str) -> str:
    """From the package where it can be had: its `kind` loads the engine, which a worker does without."""
    return getattr(import_module(kind), "TITLE", "") or kind_module(kind, "kind").KIND.title


def kinds_with(module: str) -> list[str]:
    return [kind for kind in kind_names() if find_spec(f"{kind}.{module}")]


def is_kind_with_command(name: str) -> bool:
    """By the modules of the package of that name, without importing it or searching the entry points."""
    package = find_spec(name) if name.isidentifier() and not name.startswith("_") else None
    folders = package.submodule_search_locations if package else None
    return any(all(Path(folder, f"{part}.py").is_file() for part in ("kind", "job", "cli")) for folder in folders or ())


def kind_module(kind: str, module: str) -> ModuleType:
    return import_module(f"{kind}.{module}")
