"""Imports in a browser: stubs for missing modules, bundles on demand, and progress reports."""

import gc
import gzip
import json
import sys
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any

from ...backend import WorkerError
from . import PLAN

_REPORT_EVERY = 20


def add_stubs() -> None:
    """Install the only modules that are not real. Beamcore never calls them."""
    # Pillow has no build for a browser. Bokeh imports it to accept its images as a property.
    pillow, image = ModuleType("PIL"), ModuleType("PIL.Image")
    vars(image)["Image"] = type("Image", (), {})
    vars(pillow)["Image"] = image
    sys.modules |= {"PIL": pillow, "PIL.Image": image}


class ImportHook:
    """Reports progress and downloads missing bundles. The other finders then find the module."""

    def __init__(self, browser: Any) -> None:
        plan = json.loads(Path(PLAN).read_bytes())
        self._browser, self._expected = browser, plan["imports"]
        #: The modules of each bundle that has not been downloaded.
        self._missing = {
            bundle: set(names)
            for bundle, names in plan["later"].items()
            if bundle not in browser.bundles
        }

    def find_spec(self, name: str, *_: object) -> None:
        if len(sys.modules) % _REPORT_EVERY == 0:
            self._browser.imported(min(len(sys.modules) / self._expected, 1))
        for bundle in [bundle for bundle, names in self._missing.items() if name in names]:
            if not (compressed := self._browser.downloadNow(bundle)):
                raise WorkerError("A part of this site did not arrive. Check the network.")
            self._browser.install(gzip.decompress(compressed.to_bytes()))
            del self._missing[bundle]
            invalidate_caches()


def prepare(browser: Any) -> None:
    """`browser` is the object that `static/js/site/python.js` makes."""
    gc.disable()  # until `resume_gc`, because starting makes many objects and little garbage
    add_stubs()
    sys.meta_path.insert(0, ImportHook(browser))
    import param

    param.parameterized.docstring_signature = False  # this saves time, and nobody reads them


def resume_gc() -> None:
    """Collect garbage from now on, but exclude the libraries' objects from every collection."""
    gc.freeze()
    gc.enable()
