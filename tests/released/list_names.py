"""List a release's Python names and routes: `python tests/released/list_names.py CHECKOUT tests/released/COMMIT`.

In names.txt, a module's line is followed by its names, indented. A call has its parameters, with `=` after those
that have a default. A name without brackets is a field, a property, or a class whose constructor is not ours.
In routes.txt, a line has a route's name and its pattern.
"""

import dataclasses
import inspect
import os
import sys
import tempfile
from functools import cached_property
from importlib import import_module
from inspect import Parameter
from pathlib import Path

import django
from django.urls import get_resolver

PACKAGES = ["acrf", "bimo", "progtoc", "submissions", "tlf"]
STARS = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}


def signature(function):
    """What a caller sees: a decorator's own parameters, unless it only passes `*args` on."""
    while hasattr(function, "__wrapped__"):
        if inspect.isfunction(function) and not function.__code__.co_flags & inspect.CO_VARARGS:
            break
        function = function.__wrapped__
    return inspect.signature(function, follow_wrapped=False)


def call(name, function):
    words = []
    for parameter in signature(function).parameters.values():
        if parameter.kind is Parameter.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        default = "" if parameter.default is Parameter.empty else "="
        words.append(STARS.get(parameter.kind, "") + parameter.name + default)
    return f"{name}({', '.join(words)})"


def fields(cls):
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    return list(getattr(cls, "_fields", []))


def class_names(name, cls):
    yield call(name, cls) if fields(cls) or "__init__" in vars(cls) else name
    for field in fields(cls):
        if not field.startswith("_"):
            yield f"{name}.{field}"
    for member, value in vars(cls).items():
        if member.startswith("_") or member in fields(cls):
            continue
        if isinstance(value, property | cached_property):
            yield f"{name}.{member}"
        elif inspect.isroutine(value) and getattr(value, "__module__", None) == cls.__module__:
            yield call(f"{name}.{member}", getattr(cls, member))


def module_names(module):
    for name, value in list(vars(module).items()):
        if name.startswith("_") or not callable(value):
            continue
        if getattr(value, "__module__", None) != module.__name__ and name not in getattr(module, "__all__", []):
            continue
        if inspect.isclass(value):
            yield from class_names(name, value)
        elif inspect.isfunction(value) or hasattr(value, "__wrapped__"):
            yield call(name, value)


def modules(checkout):
    for package in PACKAGES:
        for path in sorted((checkout / package).rglob("*.py")):
            if path.stem != "__main__" and "migrations" not in path.parts:
                yield ".".join(path.relative_to(checkout).with_suffix("").parts).removesuffix(".__init__")


def names(checkout):
    for name in modules(checkout):
        yield name
        yield from (f" {line}" for line in module_names(import_module(name)))


def routes(patterns, prefix="/", namespace=""):
    for route in patterns:
        if hasattr(route, "url_patterns"):
            inner = f"{namespace}{route.namespace}:" if route.namespace else namespace
            yield from routes(route.url_patterns, f"{prefix}{route.pattern}", inner)
        else:
            yield f"{namespace}{route.name} {prefix}{route.pattern}"


def main(checkout, folder):
    sys.path.insert(0, str(checkout))
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(MODULE5_HOME=home, DJANGO_SETTINGS_MODULE="submissions.settings")
        django.setup()
        (folder / "names.txt").write_text("\n".join(names(checkout)) + "\n")
        (folder / "routes.txt").write_text("\n".join(routes(get_resolver().url_patterns)) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
