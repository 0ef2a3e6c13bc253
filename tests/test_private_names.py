"""A library may change its private names in any release, so the product uses none of them."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
#: It connects the worker in the browser, for which Panel has no public hook.
EXEMPT = ROOT / "app" / "site" / "pyodide" / "page.py"
#: Public despite the underscore: see the manuals of namedtuple, os and IPython.
DOCUMENTED = {"_asdict", "_replace", "_exit", "_ipython_display_"}
BY_NAME = ("getattr", "setattr", "hasattr", "delattr", "attrgetter", "methodcaller")


def defined(tree):
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name):
                yield name
            case ast.ClassDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
                yield name
            case ast.Attribute(value=ast.Name(id="self" | "cls"), attr=name, ctx=ast.Store()):
                yield name


def used(tree):
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(attr=name) | ast.Subscript(slice=ast.Constant(value=str(name))):
                yield name
            case ast.alias(name=path) | ast.ImportFrom(module=str(path)):
                yield from path.split(".")
            case ast.Call(func=ast.Name(id=function), args=arguments) if function in BY_NAME:
                yield from (str(each.value) for each in arguments if isinstance(each, ast.Constant))


def foreign_private_names(sources):
    """By file, the private names that it uses and that none of these files defines."""
    trees = {name: ast.parse(source) for name, source in sources.items()}
    allowed = DOCUMENTED.union(*map(defined, trees.values()))
    found = {}
    for name, tree in trees.items():
        private = {word for word in used(tree) if re.fullmatch(r"_\w+(?<!__)", word)}
        if foreign := private - allowed:
            found[name] = sorted(foreign)
    return found


def test_python_uses_no_private_name_of_any_library():
    # Package by package, or a name of our own would excuse a library's anywhere else.
    packages = defaultdict(dict)
    for path in {*ROOT.glob("app/**/*.py"), *ROOT.glob("beamcore/**/*.py")} - {EXEMPT}:
        name = path.relative_to(ROOT)
        packages[name.parts[:2]][str(name)] = path.read_text("utf-8")
    found = {}
    for sources in packages.values():
        found |= foreign_private_names(sources)
    assert packages and not found, str(found)


def test_javascript_uses_no_private_name():
    scripts = list(ROOT.glob("app/**/*.js"))
    assert scripts
    assert [path.name for path in scripts if re.search(r"\._\w", path.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    "source",
    [
        "library._secret()",
        "library._secret = 1",
        "class Ours(library.Base):\n    def read(self): return self._secret",
        "getattr(thing, '_secret', None)",
        "vars(thing)['_secret']",
        "from library import _secret",
        "from library._secret import thing",
        "import _secret",
    ],
)
def test_each_way_to_a_private_name_is_seen(source):
    assert foreign_private_names({"ours.py": source}) == {"ours.py": ["_secret"]}
