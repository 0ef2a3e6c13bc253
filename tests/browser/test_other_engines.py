"""A short run through the page in Firefox and in WebKit, the engine of Safari and of iPhones."""

import os

import pytest

from tests.browser import other_engines
from tests.browser.harness import ROOT, wait_until

ENGINES = {
    "firefox": (other_engines.FIREFOX, "Firefox (Debian's firefox-esr)"),
    "webkit": (other_engines.WEBKIT, "WebKitWebDriver and xvfb-run (webkit2gtk-driver, xvfb)"),
}
# A driven browser shows no chooser, and may save no download, so what the page asks for is noted,
# with whether it asked within the user's own click. WebKit allows a chooser and a copy only then.
WATCH = """
window.asked = {};
window.faults = [];
addEventListener("error", ({ message }) => faults.push(message));
let clicking = false;
addEventListener("click", ({ isTrusted }) => {
  clicking ||= isTrusted;
  setTimeout(() => (clicking = false));
}, true);
HTMLInputElement.prototype.click = () => (asked.chooser = clicking);
const write = navigator.clipboard.writeText.bind(navigator.clipboard);
navigator.clipboard.writeText = (text) => {
  const within = clicking;
  return write(text).then(() => (asked.copy = within && text));
};
const follow = HTMLAnchorElement.prototype.click;
HTMLAnchorElement.prototype.click = function () {
  asked.download = clicking;
  if (this.href) fetch(this.href).then((file) => file.text()).then((text) => (asked.file = text));
  follow.call(this);
};
"""
FILES = {
    "server": ("Load a track", "tracks/drone.csv", "plan"),
    "site": ("Load measured beam", "sweeps/simulated-street.csv", "waterfall"),
}
CAPACITY = "beamcore.parts.get('rate/traces').data.value[0].at(-1)"


@pytest.mark.parametrize(
    "host", [pytest.param("server", marks=pytest.mark.extended), "site"], indirect=True
)
@pytest.mark.parametrize("engine", [pytest.param("firefox", marks=pytest.mark.extended), "webkit"])
def test_it_plays_a_slider_acts_a_file_loads_and_a_download_starts(request, host, tmp_path, engine):
    server, (item, file, plot) = request.getfixturevalue(host), FILES[host]
    installed, needs = ENGINES[engine]
    if not installed:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {needs}")
    with getattr(other_engines, engine)(tmp_path) as browser:
        browser.open(f"{server.url}?trackers=recursive&snr_db=-10")
        browser.wait("window.beamcore?.clock.cursor > 20")
        browser.js(WATCH)

        browser.click(".noUi-base")
        browser.wait(f"Math.abs({CAPACITY} - Math.log2(161)) < 0.4")
        browser.click("button", "Pause")  # with no GPU, each frame slows the steps below

        browser.click("button", "Share")
        browser.click("button", "Copy the link")
        browser.wait("asked.copy === location.href")
        browser.click("button", "Done")
        browser.wait("![...beamcore.parts.all('.dialog')].length")

        browser.click("button", "File")
        browser.click("button", item)
        assert browser.js("return asked.chooser")
        browser.type(browser.find("[type=file]"), str(ROOT / "assets" / file))
        browser.wait(f"beamcore.display.plots.has('{plot}') && beamcore.clock.cursor > 5")
        browser.js("beamcore.clock.set({ playing: false })")

        browser.click("button", "Share")
        browser.click("button", "Download the traces")
        browser.wait("asked.file?.startsWith('slot,tracker,')")
        if engine == "firefox":  # which saves it, even when driven
            wait_until(lambda: any(tmp_path.glob("beamcore-traces*.csv")))

        browser.click("button", "Lessons")
        browser.click("button", "Why an array has a direction")
        browser.click(".choice", "Almost nothing")
        browser.find("button", "At 12°")
        browser.js("beamcore.clock.set({ playing: false })")
        browser.click("button", "Hand in")
        browser.type(browser.find("[data-student]:focus"), "1234")
        browser.js("asked.file = asked.download = null")
        browser.click(".saves-answers")
        browser.wait("asked.download && asked.file?.includes('beamcore-hand-in')")
        assert browser.js("return faults") == []
    assert host == "server" or server.errors == []
