"""Downloads Pyodide and the wheels that were built for it, which a native install lacks.

The user's own npm and pip fetch the files, which are verified by pinned checksums and cached.
"""

import re
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from platformdirs import user_cache_path

from ..backend import WorkerError
from .programs import ProgramError, npm, pip, run

PYTHON = "3.14"
_PLATFORM = "pyemscripten_2026_0_wasm32"
_FULL_DISK = re.compile("ENOSPC|EDQUOT|No space left|quota exceeded", re.IGNORECASE)
_ERROR_LINE = re.compile(r"^(?:npm error|npm ERR!|ERROR:) +(?!code |A complete log)(.+)", re.M)


class Pin(NamedTuple):
    source: str
    name: str
    version: str
    sha256: str

    @property
    def label(self) -> str:
        return f"{self.name} {self.version}"


# Later releases use WebAssembly's garbage collection on iOS too, which crashes the tab on iOS 18.
PYODIDE = Pin(
    "npm", "pyodide", "314.0.7", "66b7949e5a0cba2250b586d7e368bf12fb482800748d182c4618254b685ffaa0"
)
WHEELS = (
    Pin(
        "pip", "numpy", "2.6.0", "25d2d483a1f15de63ea4a840f2ba0995bcf6e752a51394d67d3460632022a7fc"
    ),
    Pin(
        "pip",
        "contourpy",
        "1.4.0",
        "fa1b787362a3856e63dd2b89449f6c384d55ee1beb8f94f4bcc871b40f02462c",
    ),
    # In a browser, Panel needs either this package or pandas.
    Pin(
        "pip",
        "pyodide-http",
        "0.2.2",
        "cf006ea593c1643b5badeb4d42ed24a6eebd830276171fa1f82de0777b3fb608",
    ),
)


def fetch(pin: Pin, notify: Callable[[str], object]) -> bytes:
    """The content of the pinned file. A corrupt copy in the cache is downloaded again."""
    cache = user_cache_path("beamcore", appauthor=False, ensure_exists=True)
    cached = cache / f"{pin.name}-{pin.version}"
    if cached.is_file() and _matches(content := cached.read_bytes(), pin):
        return content
    notify(f"Downloading {pin.label} with {pin.source}")
    with TemporaryDirectory(dir=cache) as folder:
        file = _download(pin, Path(folder))
        if not _matches(content := file.read_bytes(), pin):
            raise WorkerError(
                f"The {pin.label} that {pin.source} fetched has the wrong checksum, so it was "
                f"discarded. Clear {pin.source}'s cache, check the registry or index that "
                f"“{pin.source} config list” names, and try again."
            )
        file.replace(cached)
    return content


def _matches(content: bytes, pin: Pin) -> bool:
    return sha256(content).hexdigest() == pin.sha256


def _download(pin: Pin, folder: Path) -> Path:
    try:
        run(_command(pin, str(folder)))
    except ProgramError as error:
        output = str(error)
        error_line = _ERROR_LINE.search(output)
        cause = (error_line[1] if error_line else output.splitlines()[-1])[:300].rstrip(".")
        remedy = (
            "Free some room on the disk, and try again."
            if _FULL_DISK.search(output)
            else f"Check the network and “{pin.source} config list”, and try again. "
            "Only the first export needs the network."
        )
        raise WorkerError(f"{pin.source} could not fetch {pin.label}: {cause}. {remedy}") from None
    return next(folder.iterdir())


def _command(pin: Pin, folder: str) -> list[str]:
    if pin.source == "npm":
        # By default, npm takes over a minute to find that there is no network.
        retries = ["--fetch-retries=1", "--fetch-retry-mintimeout=1000"]
        package = f"{pin.name}@{pin.version}"
        return [*npm(), "pack", package, "--pack-destination", folder, *retries]
    target = ["--only-binary=:all:", "--python-version", PYTHON, "--platform", _PLATFORM]
    return [*pip(), "download", "--no-deps", *target, "-d", folder, f"{pin.name}=={pin.version}"]
