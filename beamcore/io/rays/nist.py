"""The JSON format of the NIST Q-D realization software."""

import json
import re
from typing import Any

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.io.arrays import MAX_VALUES
from beamcore.io.rays.traced import RayReading, Traced, check_counts, pick_node
from beamcore.physics.types import Reals

_COMMENT_LINE = re.compile(r"^[ \t]*(?://|#|```).*", re.M)
# Skipping this much between objects reads JSON Lines and one JSON array alike.
_BETWEEN_LINKS = re.compile(r"[\s,\[\]]*")

Link = dict[str, Any]


def read_nist(reading: RayReading, delays: bool) -> Traced:
    """The link's rays. Only if `delays` are wanted need the file have them."""
    links = every_link = _parse_links(reading.file.text())
    for end in ("rx", "tx"):
        node = pick_node(sorted({link[end.upper()] for link in links}), end, reading)
        links = [link for link in links if link[end.upper()] == node]
    link, at_tx = links[0], reading.options.end == "tx"
    reading.note(
        f"Read the rays from node {link['TX']} to node {link['RX']}, which are entry "
        f"{every_link.index(link) + 1:,} of the file's {len(every_link):,}."
    )
    if len(links) > 1:
        reading.note(f"The link has {len(links):,} entries, one for each pair of arrays.")
    counts = [len(step) for step in _steps(link, "Gain")]
    check_counts(len(counts), max(counts))
    angles = ["AODEL", "AODAZ"] if at_tx else ["AOAEL", "AOAAZ"]
    keys = ["Gain", "Phase", *angles, *["Delay"] * delays]
    fields = np.stack([_read_field(link, key, counts) for key in keys])
    fields[2:4] = np.radians(fields[2:4])
    return Traced(fields, sum(counts), f"node {link['TX' if at_tx else 'RX']}")


def _parse_links(text: str) -> list[Link]:
    if sum(map(text.count, ",[{")) > MAX_VALUES:
        raise InputError(
            f"The file has more than the limit of {MAX_VALUES:,} values. "
            "Keep only the line of the link that you need."
        )
    text = _COMMENT_LINE.sub("", text)
    decoder, links, end = json.JSONDecoder(), [], 0
    while (gap := _BETWEEN_LINKS.match(text, end)) and gap.end() < len(text):
        try:
            link, end = decoder.raw_decode(text, gap.end())
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"The ray file is not valid JSON: {quoted(str(error), 120)}. "
                "Use the qdOutput.json that the NIST Q-D software writes."
            ) from None
        if not isinstance(link, dict):
            link = {}
        links.append({key.strip().upper(): value for key, value in link.items()})
        if not all(re.fullmatch(r"\d{1,9}(\.0)?", str(links[-1].get(k))) for k in ("TX", "RX")):
            raise InputError(
                f"Entry {len(links)} of the ray file has no TX and RX node numbers. "
                "Use the qdOutput.json that the NIST Q-D software writes."
            )
        links[-1] |= {key: int(float(links[-1][key])) for key in ("TX", "RX")}
    if not links:
        raise InputError("The ray file is empty. Export it again.")
    return links


def _steps(link: Link, key: str) -> list[list[Any]]:
    steps = link.get(key.upper())
    if not isinstance(steps, list) or not any(isinstance(step, list) for step in steps):
        raise InputError(f"The link needs {key} as a list of steps, each a list of rays.")
    # MATLAB writes a list of one ray as a bare number.
    return [step if isinstance(step, list) else [step] for step in steps]


def _read_field(link: Link, key: str, counts: list[int]) -> Reals:
    """One value for each step and ray, with NaN for none."""
    steps = _steps(link, key)
    if [len(step) for step in steps] != counts:
        raise InputError(f"{key} and Gain do not list the same steps and rays. Export them again.")
    values = np.full((len(counts), max(counts)), np.nan)
    for number, step in enumerate(steps):
        try:
            values[number, : len(step)] = [np.nan if v is None else float(v) for v in step]
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"{key} at step {number + 1} is {quoted(step)}, which is not a list of numbers."
            ) from None
    return values
