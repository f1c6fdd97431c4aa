"""A program written against a release's modules, functions and classes still imports them and calls them."""

from importlib import import_module
from inspect import Parameter

import pytest

from tests.released.list_names import fields, signature

BY_PLACE = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


def listed(path):
    modules = {}
    for line in path.read_text("utf-8").splitlines():
        if not line.startswith(" "):
            names = modules[line] = []
        else:
            names.append(line.strip())
    return modules


def check_call(function, released):
    """Raises TypeError unless the shortest and the fullest released calls bind, by place and by name."""
    now = signature(function)
    words = released.split(", ") if released else []
    first_star = next((place for place, word in enumerate(words) if word.startswith("*")), len(words))
    by_place = [word.rstrip("=") for word in words[:first_star]]
    named = [word for word in words if not word.startswith("*")]
    everything = {word.rstrip("="): None for word in named}
    keywords = {name: None for name in everything if name not in by_place}
    more = [None] * 20 if any(word[0] == "*" and word[1:].isidentifier() for word in words) else []
    if any(word.startswith("**") for word in words):
        keywords["any_other_keyword"] = None

    now.bind(**{word: None for word in named if not word.endswith("=")})
    now.bind(**everything)
    now.bind(*by_place, *more, **keywords)
    places = [name for name, parameter in now.parameters.items() if parameter.kind in BY_PLACE]
    if places[: len(by_place)] != by_place[: len(places)]:
        raise TypeError(f"the order is now {places}")


def check_name(module, line):
    dotted, bracket, parameters = line.removesuffix(")").partition("(")
    class_name, _, name = dotted.rpartition(".")
    owner = getattr(module, class_name) if class_name else module
    if bracket:
        check_call(getattr(owner, name), parameters)
    elif not class_name or name not in fields(owner):
        getattr(owner, name)


def test_every_released_name_imports_and_every_released_call_binds(committed):
    broken = []
    for module, lines in listed(committed / "names.txt").items():
        try:
            imported = import_module(module)
        except ImportError as error:
            broken.append(f"{module}: {error}")
            continue
        for line in lines:
            try:
                check_name(imported, line)
            except (AttributeError, ImportError, TypeError) as error:
                broken.append(f"{module}.{line}: {error}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    "changed",
    [
        lambda site, study, arm=None: None,
        lambda study, centre, arm=None: None,
        lambda study, site, arm: None,
        lambda study, site: None,
        lambda study, site, *, arm=None: None,
        lambda study, site, arm=None, *, visit: None,
        lambda study, site, visit=None, arm=None: None,
    ],
)
def test_a_changed_call_is_noticed(changed):
    check_call(lambda study, site, arm=None, visit=None: None, "study, site, arm=")
    with pytest.raises(TypeError):
        check_call(changed, "study, site, arm=")
