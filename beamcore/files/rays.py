"""Read a ray-traced channel in the JSON format of the NIST Q-D realization software."""

import json
import re
from typing import Any

import numpy as np

from beamcore.errors import InputError, quoted
from beamcore.files.source import DataFile, check_size
from beamcore.recordings import Rays
from beamcore.shorthand import Reals

MAX_VALUES = 10_000_000
MAX_STEPS = 100_000
MAX_RAYS_PER_STEP = 1000
MAX_PADDED_RAYS = 2_000_000
_MOST_GAIN_DB = 200
_MOST_LISTED = 12

_COMMENT_LINE = re.compile(r"^[ \t]*(?://|#|```).*", re.M)
# Skipping this much between objects reads JSON Lines and one JSON array alike.
_BETWEEN_LINKS = re.compile(r"[\s,\[\]]*")

Link = dict[str, Any]


def read_rays(
    file: DataFile, rx: int = 0, tx: int | None = None, carrier_ghz: float | None = None
) -> Rays:
    """The rays that reach node `rx`, as a linear array along the y axis sees them."""
    if carrier_ghz is not None and not 0 < carrier_ghz <= 10_000:
        raise InputError(
            f"`ray_carrier_ghz` must be above 0 and at most 10,000, not {carrier_ghz:g}.",
            "ray_carrier_ghz",
        )
    check_size(file.name, len(file.content))
    notes: list[str] = []
    link = _choose_link(_parse_links(file.text()), rx, tx, notes)
    counts = _count_rays(link)
    keys = ["Gain", "Phase", "AOAEL", "AOAAZ"] + ["Delay"] * (carrier_ghz is not None)
    fields = np.stack([_read_field(link, key, counts) for key in keys])
    usable = (np.abs(fields) < 1e9).all(axis=0)
    if not usable.any():
        raise InputError(
            "The link has no rays at any step. Choose another with `ray_rx`.", "ray_rx"
        )
    gain_db, phase, elevation, azimuth, *delay = np.where(usable, fields, 0.0)
    dropped = sum(counts) - usable.sum()
    notes.append(
        f"Kept {usable.sum():,} rays in {len(counts):,} steps, up to {usable.sum(axis=1).max()} a "
        f"step, and dropped {f'{dropped:,} with a missing value' if dropped else 'none'}."
    )
    if carrier_ghz is None:
        notes.append(
            "Phases are the file's own, which leave out the path delay. "
            "Set `ray_carrier_ghz` to add it."
        )
    else:
        phase = phase - 2 * np.pi * carrier_ghz * 1e9 * delay[0]
        notes.append(f"Phases include the path delay at {carrier_ghz:g} GHz.")
    sines = np.sin(np.radians(elevation)) * np.sin(np.radians(azimuth))
    return _arrange(sines, np.where(usable, gain_db, -np.inf), phase, notes)


def _arrange(sines: Reals, gain_db: Reals, phase: Reals, notes: list[str]) -> Rays:
    """Sort and scale the rays. Those that are absent have a gain of −∞ dB."""
    order = np.argsort(-gain_db, axis=1, kind="stable")
    sines, gain_db, phase = (np.take_along_axis(a, order, axis=1) for a in (sines, gain_db, phase))
    present = np.isfinite(gain_db)
    lit = present[:, 0]
    first = int(lit.argmax())
    reference_db = gain_db[first, 0]
    if gain_db.max() > reference_db + _MOST_GAIN_DB:
        raise InputError(
            f"Some rays are over {_MOST_GAIN_DB} dB stronger than those of the first step. "
            "Check that Gain is in dB, and cut off any steps before the link exists."
        )
    notes.append(
        f"Gains are relative to step {first + 1}'s strongest ray, at {reference_db:.1f} dB."
    )
    if not lit.all():
        notes.append(f"No ray arrives in {(~lit).sum():,} of the steps.")
    latest_lit = np.maximum.accumulate(np.where(lit, np.arange(len(lit)), first))
    sines = np.where(present, sines, sines[latest_lit, :1])
    gains = 10 ** ((gain_db - reference_db) / 20) * np.exp(1j * phase)
    return Rays(sines, gains, tuple(notes))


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
        setting, choices = f"ray_{key.lower()}", [str(n) for n in nodes[:_MOST_LISTED]]
        listed = ", ".join(choices) + ", …" * (len(nodes) > len(choices))
        raise InputError(
            f"{lead} these nodes: {listed}. Set `{setting}` to one of them.", setting, choices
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
    steps, rays = len(counts), max(counts)
    if steps > MAX_STEPS or rays > MAX_RAYS_PER_STEP or steps * rays > MAX_PADDED_RAYS:
        raise InputError(
            f"The link has {steps:,} steps of up to {rays:,} rays. The limits are {MAX_STEPS:,} "
            f"steps, {MAX_RAYS_PER_STEP:,} rays a step and {MAX_PADDED_RAYS:,} for their product. "
            "Trace fewer steps or reflections."
        )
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
