"""Records the README's animation from the real page: `make animation`."""

import io

from PIL import Image

from tests.browser.harness import ROOT, Server, Tab, chromium

#: One whole turn of the mobile, so that the picture loops.
SLOTS = range(420, 836, 4)

with Server() as server, chromium() as browser:
    tab = Tab(browser, server).open()
    tab.play_to(SLOTS.stop)
    tab.pause()
    tab.page.mouse.move(0, 0)
    shots = []
    for slot in SLOTS:
        tab.js(f"player.seek({slot})")
        tab.settle()
        shots.append(Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB"))

palette = shots[0].quantize(96, Image.Quantize.FASTOCTREE)
first, *rest = (shot.quantize(palette=palette, dither=Image.Dither.NONE) for shot in shots)
first.save(
    ROOT / "assets" / "dashboard.gif", save_all=True, append_images=rest, duration=70, loop=0
)
