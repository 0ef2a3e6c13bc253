"""`make animation` records the README's animation, and the pictures that a site loads behind."""

import io
import time

from PIL import Image

from tests.browser.harness import ROOT, Server, Tab, chromium

#: The mobile takes 419 slots to go there and back, so that the picture loops.
FIRST_SLOT, SLOTS, FRAME_MS = 400, 419, 80

with Server() as server, chromium() as browser:
    tab = Tab(browser, server)
    # A screenshot takes longer than a frame, so the page's clock is moved on by hand.
    tab.page.clock.install()
    tab.open().play_to(FIRST_SLOT)
    tab.page.clock.pause_at(time.time() + 10)
    last, shots = tab.js("clock.cursor") + SLOTS, []
    while tab.js("clock.cursor") < last:
        tab.page.clock.run_for(FRAME_MS)
        shots.append(Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB"))
    for theme in ("light", "dark"):
        tab = Tab(browser, server, color_scheme=theme)
        tab.open().play_to(FIRST_SLOT)
        picture = Image.open(io.BytesIO(tab.page.screenshot()))
        picture.save(ROOT / "app" / "static" / f"preview-{theme}.webp", quality=70)
        tab.context.close()

shots[0].save(
    ROOT / "assets" / "dashboard.webp",
    save_all=True,
    append_images=shots[1:],
    duration=FRAME_MS,
    quality=45,
    minimize_size=True,
)
