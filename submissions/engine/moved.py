"""Keeping the module names of earlier releases importable.

Each top-level package has a `moved.toml`, from a released module to the modules that now hold its names. It is read
only when an import would otherwise fail. The project's own code uses the present names.
"""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_packages: set[str] = set()


def keep_released_names(package: str) -> None:
    if not _packages:
        sys.meta_path.append(_Importer())
    _packages.add(package)


def formerly_here(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that still exists, and whose names have moved out."""

    def find(name: str) -> Any:
        for home in [] if name.startswith("__") else _homes(module):
            if name in (names := vars(import_module(home))):
                return names[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


@cache
def _table(package: str) -> dict[str, list[str]]:
    import tomllib
    from importlib.resources import files

    return tomllib.loads((files(package) / "moved.toml").read_text("utf-8"))


def _homes(module: str) -> list[str]:
    return _table(module.partition(".")[0]).get(module, [])


class _Importer:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package = name.partition(".")[0]
        if package not in _packages:
            return None
        is_folder = any(module.startswith(f"{name}.") for module in _table(package))
        if not is_folder and name not in _table(package):
            return None
        return ModuleSpec(name, self, is_package=is_folder)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's usual empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        homes = _homes(module.__name__)
        if len(homes) == 1:  # the very same module, so that a patch to one is a patch to both
            sys.modules[module.__name__] = import_module(homes[0])
        else:
            vars(module)["__getattr__"] = formerly_here(module.__name__)
