"""The files that the page is made of. All travel inside it, so it needs no route of its own."""

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

HOME = Path(__file__).parents[1]
STATIC = HOME / "static"
SCRIPTS = STATIC / "js"
EXAMPLES = sorted((HOME / "examples").glob("*.toml"))
MARKUP = Environment(
    loader=FileSystemLoader(HOME / "markup"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def data_address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{b64encode(content).decode()}"


def embedded(path: Path) -> str:
    """An address that holds the file itself."""
    kind = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}[path.suffix]
    return data_address(kind, path.read_bytes())


def logo() -> str:
    return embedded(STATIC / "logo.svg")


def css(*names: str) -> str:
    return "\n".join((STATIC / "css" / f"{name}.css").read_text("utf-8") for name in names)


def script(name: str) -> str:
    """As text. Given a path, `panel serve --dev` watches it for each instance and never stops."""
    return (SCRIPTS / f"{name}.js").read_text("utf-8")


def site_scripts() -> dict[str, bytes]:
    """The modules that start a site's Python, by their files' names."""
    return {path.name: path.read_bytes() for path in (SCRIPTS / "site").glob("*.js")}
