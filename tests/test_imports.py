"""What importing the engine loads. The layers themselves are a contract in pyproject.toml."""

import pkgutil
import subprocess
import sys

import beamcore

WEB = {"app", "beamcore_app", "bokeh", "holoviews", "jinja2", "panel", "tornado"}


def packages_loaded_by(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    return {name.partition(".")[0] for name in output.split()}


def test_the_engine_loads_no_web_library_through_another():
    modules = [module.name for module in pkgutil.walk_packages(beamcore.__path__, "beamcore.")]
    assert "beamcore.simulation.loop" in modules
    assert not packages_loaded_by(f"import {', '.join(modules)}") & WEB


def test_a_plain_run_does_not_wait_for_pandas():
    assert "pandas" not in packages_loaded_by("import beamcore as b; b.run(b.Scenario(slots=2))")
