"""Assembles the files of a site."""

import gzip
import json
import tarfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from hashlib import sha256
from io import BytesIO
from pathlib import PurePosixPath

from ..lessons import Lesson
from ..ui.assets import HOME, MARKUP, STATIC, css, logo, script, site_scripts
from . import libraries
from .bundle_plan import ImportTrace
from .bundles import Files, pack
from .course import course_files
from .downloads import PYODIDE, WHEELS, fetch
from .folder import FRONT_PAGE, VERSION
from .libraries import PACKAGES, Library

_RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm")
_PANEL = f"{PACKAGES}panel/dist/"
#: The page's scripts, in the order in which they run.
_SCRIPTS = ("es-module-shims", "bokeh", "bokeh-widgets", "bokeh-tables", "panel")


def site_files(lessons: Mapping[str, Lesson], notify: Callable[[str], object]) -> Files:
    """Every file of a site, by its path in the site. `notify` is told of each step as it begins."""
    runtime, stdlib = _extract_pyodide(fetch(PYODIDE, notify))
    available = [libraries.from_wheel(pin, fetch(pin, notify)) for pin in WHEELS]
    notify("Gathering the libraries")
    available += libraries.installed()
    base, course = stdlib | libraries.own_files(), course_files(lessons)
    everything = base | _files_of(available)
    notify("Running Beamcore on Pyodide, to compile what it uses")
    trace = ImportTrace(runtime, everything | course)
    used = list(filter(trace.used, available))
    notify("Compressing")
    bundles = trace.bundles({*base, *_files_of(used)})
    bundles |= {"runtime": runtime, "course": course, "scripts": _page_scripts(everything)}
    return _lay_out(bundles, _panel_styles(everything)) | {"licences.txt": _licences(used)}


def _extract_pyodide(package: bytes) -> tuple[Files, Files]:
    """Pyodide's runtime, and its standard library."""
    with tarfile.open(fileobj=BytesIO(package)) as archive:
        files = {
            PurePosixPath(member.name).name: file.read()
            for member in archive
            if (file := archive.extractfile(member))
        }
    # The lock file lists packages on a CDN, which the site must never fetch.
    lock = json.loads(files["pyodide-lock.json"]) | {"packages": {}}
    runtime = {name: files[name] for name in _RUNTIME} | {"lock.json": json.dumps(lock).encode()}
    return runtime, libraries.standard_library(files["python_stdlib.zip"])


def _files_of(group: Iterable[Library]) -> Files:
    return {path: content for library in group for path, content in library.files.items()}


def _page_scripts(files: Files) -> Files:
    by_name = {PurePosixPath(path).name: content for path, content in files.items()}
    return {f"{n}-{name}": by_name[f"{name}.min.js"] for n, name in enumerate(_SCRIPTS)}


def _panel_styles(files: Files) -> Files:
    """Panel's stylesheets and icons, which the site serves in place of Panel's CDN."""
    return {
        path.removeprefix(_PANEL): content
        for path, content in files.items()
        if path.startswith(_PANEL) and path.endswith((".css", ".svg"))
    }


def _lay_out(bundles: Mapping[str, Files], styles: Files) -> Files:
    """The front page and the files that it loads. Each path has a hash, so caches stay valid."""
    files: Files = {}

    def place(name: str, content: bytes) -> str:
        path = PurePosixPath(name)
        files[hashed := f"{path.stem}-{_hash(content)}{path.suffix}"] = content
        return hashed

    def place_folder(name: str, members: Files) -> str:
        folder = f"{name}-{_hash(pack(members))}/"
        files.update({folder + path: content for path, content in members.items()})
        return folder

    def place_bundle(name: str, members: Files) -> dict[str, object]:
        # Not ".gz": some web hosts would then make the browser decompress the file.
        content = gzip.compress(pack(members), compresslevel=6, mtime=0)
        return {"address": place(f"{name}.bin", content), "size": len(content)}

    manifest = {
        "bundles": {name: place_bundle(name, members) for name, members in bundles.items()},
        "panel": place_folder("panel", styles),
        "code": place_folder("code", site_scripts()),
    }
    render = partial(
        MARKUP.get_template("site.html").render,
        manifest=manifest,
        logo=logo(),
        styles=css("page", "site"),
        gate=script("gate"),
        pictures={
            theme: place(f"{theme}.webp", (STATIC / f"preview-{theme}.webp").read_bytes())
            for theme in ("light", "dark")
        },
    )
    version = _hash(render(version="").encode())
    return files | {VERSION: version.encode(), FRONT_PAGE: render(version=version).encode()}


def _hash(content: bytes) -> str:
    return sha256(content).hexdigest()[:12]


def _licences(used: Iterable[Library]) -> bytes:
    texts = {path.stem: path.read_text("utf-8") for path in (HOME / "site/licences").glob("*.txt")}
    sections = {name: texts[name] for name in sorted(texts)}
    sections |= {library.label: library.licence for library in used}
    heading = f"This site bundles {PYODIDE.label} and the libraries below, under these terms."
    parts = (f"{'=' * 80}\n{name}\n{'=' * 80}\n{text.strip()}" for name, text in sections.items())
    return "\n\n".join([heading, *parts, ""]).encode()
