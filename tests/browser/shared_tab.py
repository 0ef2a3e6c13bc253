"""One page for many tests, since loading a page costs more than most of them do."""

from pathlib import Path

from tests.browser.harness import ROUND_TRIP, Tab

FEWER_FRAMES = Path(__file__).with_name("fewer_frames.js")
PUT_BACK = """() => {
  const { clock, parts, display } = beamcore;
  clock.set({ playing: false, sweep: null, steps: 0 });
  parts.get("speed").value = "60";
  for (const { checkbox } of display.plots.values()) checkbox?.setv({ active: false });
  parts.get("theme").active = parts.get("presenter").active = false;
  display.expand(null);
  localStorage.clear();
  dispatchEvent(new Event("storage"));
  const pressIn = (selector, button) => {
    for (const part of parts.all(selector)) part.shadowRoot.querySelector(button)?.click();
  };
  const [report] = parts.all(".report");
  const [staysOpen] = parts.all(".opener", report);
  for (const opener of parts.all(".opener")) {
    if (opener !== staysOpen) opener.shadowRoot.querySelector(".bk-active")?.click();
  }
  pressIn(".escape, .close:not(.leave)", "button");
  for (const focused of parts.all(":focus")) focused.blur();
  for (const scrolled of [window, ...parts.all(".side")]) scrolled.scrollTo(0, 0);
}"""


class SharedTab(Tab):
    """Only its first `open` loads the page. Explore's form and results outlast `put_back`."""

    def __init__(self, browser, server, size, **options):
        super().__init__(browser, server, size, **options)
        self._size, self.socket, self.every_frame = size, None, False
        self.page.add_init_script(path=FEWER_FRAMES)
        self.page.on("websocket", lambda socket: setattr(self, "socket", socket))

    def open(self, query=""):
        if self.page.url == "about:blank":
            super().open(query)
        elif not self._starts_anew(query):
            # The run goes on if the address is its own, so go by way of another.
            self.visit(f"{query or '?'}&seed=4321").visit(query)
        self.js(f"window.everyFrame = {int(self.every_frame)}")
        return self

    def put_back(self):
        """Undo what a viewer can do to the page, and leave it paused, where it costs nothing."""
        self.page.mouse.move(0, 0)
        self.page.evaluate(PUT_BACK)
        self.wait("![...parts.all('.dialog, .notice:not(.busy)')].length")
        self.resize(self._size)
        self.wait("client.idle")
        # Panel holds a widget's change back for 50 ms, and the next address must not overtake it.
        self.page.evaluate(ROUND_TRIP)
        self.page.wait_for_timeout(100)

    def _starts_anew(self, query):
        self.js("void (window.firstBatch = clock.buffer.frames[0].batch)")
        return self.visit(query).js("clock.buffer.frames[0].batch !== firstBatch")
