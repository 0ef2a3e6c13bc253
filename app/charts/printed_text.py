"""Text in a Matplotlib figure, under the settings that are in force."""

import re
import unicodedata

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path


def plain(text: str) -> str:
    """Matplotlib would take what stands between two dollar signs for a formula."""
    return text.replace("$", r"\$")


def with_raised_power(number: str) -> str:
    """A number from `number_text`, with its power of ten in the figure's own font."""

    def raised(power: re.Match[str]) -> str:
        return "$^{" + unicodedata.normalize("NFKC", power[0]).replace("−", "-") + "}$"

    return re.sub("[⁻⁰¹²³⁴-⁹]+", raised, number)


def width_of(text: str, size_pt: float | None = None) -> float:
    """In inches."""
    font = FontProperties(size=size_pt)
    lines = (text_to_path.get_text_width_height_descent(t, font, False) for t in text.split("\n"))
    return max(width for width, _, _ in lines) / 72


def wrapped(text: str, width_in: float, size_pt: float | None = None) -> str:
    lines: list[str] = []
    for word in text.split():
        if lines and width_of(f"{lines[-1]} {word}", size_pt) <= width_in:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "\n".join(lines)
