"""The engine stands alone, and its imports run one way."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
WEB = {"app", "beamcore_app", "bokeh", "holoviews", "jinja2", "panel", "tornado"}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "beamcore").rglob("*.py")
}


def imports_of(module):
    """Every module that one names in an import, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import, which this check cannot follow"
            parts = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {part if part in MODULES else node.module for part in parts}
    return found


def packages_loaded_by(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    return {name.partition(".")[0] for name in output.split()}


def test_the_engine_names_no_web_library():
    assert "beamcore.simulation" in MODULES
    for module in MODULES:
        assert not {name.partition(".")[0] for name in imports_of(module)} & WEB, module


def test_the_engine_loads_no_web_library_through_another():
    assert not packages_loaded_by(f"import {', '.join(MODULES)}") & WEB


def test_a_plain_run_does_not_wait_for_pandas():
    assert "pandas" not in packages_loaded_by("import beamcore as b; b.run(b.Scenario(slots=2))")


def test_the_engine_has_no_import_circles():
    TopologicalSorter({module: imports_of(module) & set(MODULES) for module in MODULES}).prepare()


def test_trackers_import_nothing_that_knows_the_truth():
    allowed = {"array", "coarse_sweep", "randomness", "shorthand", "theory", "trackers"}
    for module in MODULES:
        if module.startswith("beamcore.trackers"):
            used = {[*name.split("."), ""][1] for name in imports_of(module) & set(MODULES)}
            assert used <= allowed, module
