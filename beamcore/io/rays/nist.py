"""The JSON format of the NIST Q-D realization software."""

import json
import re
from typing import Any

import numpy as np

from beamcore.errors import InputError, listed, quoted
from beamcore.io.rays.traced import MAX_VALUES, Traced, check_counts
from beamcore.io.source import DataFile
from beamcore.physics.types import Reals

_MOST_LISTED = 12
_COMMENT_LINE = re.compile(r"^[ \t]*(?://|#|```).*", re.M)
# Skipping this much between objects reads JSON Lines and one JSON array alike.
_BETWEEN_LINKS = re.compile(r"[\s,\[\]]*")

Link = dict[str, Any]


def read_nist(file: DataFile, rx: int, tx: int | None, delays: bool, notes: list[str]) -> Traced:
    """The link's rays. Only if `delays` are wanted need the file have them."""
    link = _choose_link(_parse_links(file.text()), rx, tx, notes)
    counts = _count_rays(link)
    keys = ["Gain", "Phase", "AOAEL", "AOAAZ"]
    if delays:
        keys.append("Delay")
    fields = np.stack([_read_field(link, key, counts) for key in keys])
    fields[2:4] = np.radians(fields[2:4])
    return Traced(fields, sum(counts))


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
    if not links:
        raise InputError("The ray file is empty. Export it again.")
    return links


def _choose_link(links: list[Link], rx: int, tx: int | None, notes: list[str]) -> Link:
    links, rx = _at_node(links, "RX", rx, "The file has rays to")
    links, tx = _at_node(links, "TX", tx, f"Node {rx} has rays from")
    notes.append(f"Read the rays from node {tx} to node {rx}, for an array along the y axis.")
    if len(links) > 1:
        notes.append(
            f"The link has {len(links):,} entries, one per pair of arrays. The first is read."
        )
    return links[0]


def _at_node(links: list[Link], key: str, node: int | None, lead: str) -> tuple[list[Link], int]:
    """The links that have this node at one end. None will do where there is only one."""
    ends = [int(float(link[key])) for link in links]
    nodes = sorted(set(ends))
    if node is None and len(nodes) == 1:
        node = nodes[0]
    if node is None or node not in nodes:
        setting, choices = f"ray_{key.lower()}", list(map(str, nodes))
        raise InputError(
            f"{lead} these nodes: {listed(choices, _MOST_LISTED)}. Set `{setting}` to one of them.",
            setting,
            choices[:_MOST_LISTED],
        )
    return [link for link, end in zip(links, ends, strict=True) if end == node], node


def _steps(link: Link, key: str) -> list[list[Any]]:
    steps = link.get(key.upper())
    if not isinstance(steps, list) or not any(isinstance(step, list) for step in steps):
        raise InputError(f"The link needs {key} as a list of steps, each a list of rays.")
    # MATLAB writes a list of one ray as a bare number.
    return [step if isinstance(step, list) else [step] for step in steps]


def _count_rays(link: Link) -> list[int]:
    counts = [len(step) for step in _steps(link, "Gain")]
    check_counts(len(counts), max(counts))
    return counts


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
