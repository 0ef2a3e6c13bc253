"""Write this folder's sample files. They are synthetic, not recorded.

Run `python assets/tracks/generate.py [FOLDER]`.
"""

import json
import sys
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pymap3d

ORIGIN = (47.0, 8.0, 500.0)  # latitude, longitude and height of the geographic samples
START = datetime(2025, 6, 14, 9, 30, tzinfo=UTC)
LIGHT_M_PER_S, WAVELENGTH_M = 299_792_458, 0.005


def table(header: str, row_format: str, *columns: Iterable[object]) -> str:
    rows = [row_format.format(*row) for row in zip(*columns, strict=True)]
    return "\n".join([header, *rows, ""])


def stamps(time_s: np.ndarray) -> list[str]:
    return [f"{START + timedelta(seconds=float(t)):%Y-%m-%dT%H:%M:%SZ}" for t in time_s]


def walker() -> str:
    """A person who walks back and forth in front of the array."""
    time_s = np.arange(0, 120.1, 0.5)
    angle = 40 * np.sin(2 * np.pi * time_s / 80) + 6 * np.sin(2 * np.pi * time_s / 17)
    return table("time_s,angle_deg", "{:.1f},{:.2f}", time_s, angle)


def kart() -> str:
    """Three laps of an oval."""
    time_s = np.arange(0, 120.1, 0.5)
    lap = 2 * np.pi * time_s / 40
    x, y = -80 * np.cos(lap), 30 * np.sin(lap)
    return table("time_s,x_m,y_m", "{:.1f},{:z.2f},{:z.2f}", time_s, x, y)


def drone() -> str:
    """A climb to 40 m, two figures of eight, and a landing."""
    time_s = np.arange(181.0)
    loop = 2 * np.pi * time_s / 90
    up = np.minimum(40, 2 * np.minimum(time_s, 180 - time_s))
    places = pymap3d.enu2geodetic(120 * np.sin(loop), 45 * np.sin(2 * loop), up, *ORIGIN)
    header = "time,latitude,longitude,altitude_m"
    return table(header, "{},{:.7f},{:.7f},{:.1f}", stamps(time_s), *places)


def cyclist() -> str:
    """A ride up a winding road, as GPX 1.1."""
    time_s = np.arange(0, 121.0, 2)
    east = 6 * time_s
    lat, lon, height = pymap3d.enu2geodetic(east, 40 * np.sin(east / 70), east / 50, *ORIGIN)
    head = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="Beamcore" xmlns="http://www.topografix.com/GPX/1/1">\n'
        "<trk><name>Winding road</name><trkseg>"
    )
    point = '<trkpt lat="{:.7f}" lon="{:.7f}"><ele>{:.1f}</ele><time>{}</time></trkpt>'
    return table(head, point, lat, lon, height, stamps(time_s)) + "</trkseg></trk>\n</gpx>\n"


def hall() -> str:
    """A walk across a hall. One wall reflects, and a pillar blocks the direct ray for a while."""
    wall_y, wall_loss_db, pillar = 5.0, 8.0, range(120, 140)
    link: dict[str, list[list[float]]] = {
        key: [] for key in ("Delay", "Gain", "Phase", "AOAEL", "AOAAZ")
    }
    for step, y in enumerate(np.linspace(-3, 3, 200)):
        mirrored = (2 * wall_y - y, wall_loss_db, np.pi)
        paths = [mirrored] if step in pillar else [(y, 0.0, 0.0), mirrored]
        across, loss_db, phase = np.array(paths).T
        length = np.hypot(6.0, across)
        values = {
            "Delay": (length / LIGHT_M_PER_S).round(15),
            "Gain": (20 * np.log10(WAVELENGTH_M / (4 * np.pi * length)) - loss_db).round(2),
            "Phase": phase.round(4),
            "AOAEL": np.full(len(paths), 90.0),
            "AOAAZ": (np.degrees(np.arctan2(across, 6.0)) % 360).round(2),
        }
        for key, row in values.items():
            link[key].append(row.tolist())
    return json.dumps({"TX": 1, "RX": 0} | link, separators=(",", ":")) + "\n"


def drone_scenario() -> str:
    return (
        "# A drone's flight log, tracked with ten pilots a second.\n"
        "format_version = 2\n"
        'track = "drone.csv"\n'
        "pilot_rate = 10\n"
        "station_height_m = 2.5\n"
        'trackers = ["bayes", "recursive", "ieee80211ad"]\n'
    )


SAMPLES = {
    "walker.csv": walker,
    "kart.csv": kart,
    "drone.csv": drone,
    "cyclist.gpx": cyclist,
    "hall.json": hall,
    "drone.toml": drone_scenario,
}

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, make in SAMPLES.items():
        (folder / name).write_text(make(), encoding="utf-8", newline="\n")
