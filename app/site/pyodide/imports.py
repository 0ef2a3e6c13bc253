"""Importing in a browser: what cannot be had, what is fetched late, and how far it has got."""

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


def add_stand_ins() -> None:
    """The only modules that are not real. Nothing in Beamcore calls on them."""
    # Pillow has no build for a browser. Bokeh imports it to accept its images as a property.
    pillow, image = ModuleType("PIL"), ModuleType("PIL.Image")
    vars(image)["Image"] = type("Image", (), {})
    vars(pillow)["Image"] = image
    sys.modules |= {"PIL": pillow, "PIL.Image": image}


class Watcher:
    """It is asked first for every module, and finds none itself."""

    def __init__(self, browser: Any) -> None:
        plan = json.loads(Path(PLAN).read_bytes())
        self._browser, self._expected = browser, plan["imports"]
        #: The modules of each pack that has not been downloaded.
        self._missing = {
            pack: set(names) for pack, names in plan["later"].items() if pack not in browser.packs
        }

    def find_spec(self, name: str, *_: object) -> None:
        if len(sys.modules) % _REPORT_EVERY == 0:
            self._browser.imported(min(len(sys.modules) / self._expected, 1))
        for pack in [pack for pack, names in self._missing.items() if name in names]:
            if not (packed := self._browser.downloadNow(pack)):
                raise WorkerError("A part of this site did not arrive. Check the network.")
            self._browser.install(gzip.decompress(packed.to_bytes()))
            del self._missing[pack]
            invalidate_caches()


def prepare(browser: Any) -> None:
    """`browser` is the object that `static/js/site/python.js` makes."""
    gc.disable()  # until `settle`, as starting makes many objects and little garbage
    add_stand_ins()
    sys.meta_path.insert(0, Watcher(browser))
    import param

    param.parameterized.docstring_signature = False  # nobody here can ask a class for help


def settle() -> None:
    """Collect garbage from now on, but spare each collection the libraries' objects."""
    gc.freeze()
    gc.enable()
