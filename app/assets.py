"""The files that the page is made of, and where a browser finds them."""

from base64 import b64encode
from collections.abc import Callable
from pathlib import Path
from zlib import crc32

from jinja2 import Environment, FileSystemLoader, StrictUndefined

HOME = Path(__file__).parent
STATIC = HOME / "static"
EXAMPLES = {path.stem: path for path in sorted((HOME / "examples").glob("*.toml"))}
MARKUP = Environment(
    loader=FileSystemLoader(HOME / "markup"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)

Locator = Callable[[Path], str]


def served_from(base: str) -> Locator:
    """Addresses under `base` that change with the file, so that no cache serves an old one."""
    return lambda path: f"{base}/{path.relative_to(STATIC).as_posix()}?v={crc32(path.read_bytes())}"


def embedded(path: Path) -> str:
    """An address that holds the file itself."""
    kind = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}[path.suffix]
    return f"data:{kind};base64,{b64encode(path.read_bytes()).decode()}"


def modules(locate: Locator) -> dict[str, str]:
    """An import map. Scripts import one another by these names, wherever they are loaded from."""
    scripts = sorted(path for path in (STATIC / "js").rglob("*.js") if path.name != "bridge.js")
    return {f"beamcore/{p.relative_to(STATIC / 'js').as_posix()}": locate(p) for p in scripts}
