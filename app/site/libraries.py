"""The Python files that a site can ship: the installed libraries, and the downloaded ones."""

import re
from collections.abc import Iterable, Iterator
from importlib import metadata
from io import BytesIO
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import beamcore

from ..ui.assets import HOME
from .bundles import Files
from .downloads import PYTHON, WHEELS, Pin

STDLIB = f"/lib/python{PYTHON}/"
PACKAGES = f"{STDLIB}site-packages/"

#: These libraries have no build for a browser, are not needed there, or are downloaded instead.
_LEFT_OUT = {"cloudpickle", "matplotlib", "nh3", "pandas", "panel-material-ui", "pillow", "psutil"}
_LEFT_OUT |= {"requests", "scipy", "threadpoolctl", *(pin.name for pin in WHEELS)}
_NEVER_USED = re.compile(
    r"""(^|/)(__pycache__|tests?|sampledata|node_modules|f2py|distutils|include)/
    | ^holoviews/examples/ | _tests\.[^/]*$ | \.(pyi|pxd|pyx|pyd|dylib|ts|map|c|h|a)$
    | ^bokeh/server/static/(?!js/bokeh[\w-]*\.min\.js$)
    | ^panel/dist/(?!css/|assets/|panel\.min\.js$|bundled/(theme|reactiveesm)/)
    | \.dist-info/(?!METADATA$)""",
    re.VERBOSE,
)
_LICENCE = re.compile(r"\.dist-info/(licenses/.*|(LICEN[CS]E|COPYING|NOTICE)[^/]*)$")


class Library(NamedTuple):
    label: str
    #: The files by their paths in the browser's file system.
    files: Files
    licence: str


def standard_library(archive: bytes) -> Files:
    return {STDLIB + name: content for name, content in _unzipped(archive).items()}


def from_wheel(pin: Pin, wheel: bytes) -> Library:
    files = _unzipped(wheel)
    return Library(
        pin.label,
        {PACKAGES + name: files[name] for name in files if not _NEVER_USED.search(name)},
        _joined(files[name] for name in files if _LICENCE.search(name)),
    )


def installed() -> Iterator[Library]:
    """Beamcore's installed dependencies, without their optional compiled extensions."""
    for name in sorted(_required_by("beamcore", set())):
        found = metadata.distribution(name)
        paths = {path.as_posix(): Path(path.locate()) for path in found.files or ()}
        files = {
            PACKAGES + inner: path.read_bytes()
            for inner, path in paths.items()
            if not (inner.startswith("..") or path.suffix == ".so" or _NEVER_USED.search(inner))
            and path.is_file()
        }
        texts = (path.read_bytes() for inner, path in paths.items() if _LICENCE.search(inner))
        licence = _joined(texts) or "".join(found.metadata.get_all("License", []))
        yield Library(f"{found.name} {found.version}", files, licence)


def own_files() -> Files:
    """Beamcore's own files. They are read from the folders, as an editable install lists none."""
    homes = {"beamcore": Path(beamcore.__file__).parent, "beamcore_app": HOME}
    version = metadata.version("beamcore")  # a saved figure states it
    about = f"Name: beamcore\nVersion: {version}\n".encode()
    return {f"{PACKAGES}beamcore-{version}.dist-info/METADATA": about} | {
        f"{PACKAGES}{name}/{inner}": path.read_bytes()
        for name, home in homes.items()
        for path in home.rglob("[!.]*")
        if path.is_file() and not _NEVER_USED.search(inner := path.relative_to(home).as_posix())
    }


def _unzipped(archive: bytes) -> Files:
    with ZipFile(BytesIO(archive)) as files:
        return {name: files.read(name) for name in files.namelist() if not name.endswith("/")}


def _required_by(name: str, found: set[str]) -> set[str]:
    for requirement in map(Requirement, metadata.requires(name) or ()):
        other = canonicalize_name(requirement.name)
        wanted = not requirement.marker or requirement.marker.evaluate({"extra": ""})
        if wanted and other not in found | _LEFT_OUT:
            found.add(other)
            _required_by(other, found)
    return found


def _joined(texts: Iterable[bytes]) -> str:
    return "\n\n".join(text.decode(errors="replace").strip() for text in texts)
