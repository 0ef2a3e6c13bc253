"""One page for many tests, since loading a page costs more than most of them do."""

from pathlib import Path

from tests.browser.harness import Tab

FEWER_FRAMES = Path(__file__).with_name("fewer_frames.js")
#: A lesson that opens paused, so the page costs nothing while it waits. Leaving a lesson puts the
#: speed and the plots' switches back, and no test has this seed, so each starts a new run.
AT_REST = "?lesson=one-pilot&seed=4321"
PUT_BACK = """() => {
  const { parts, stage } = beamcore;
  parts.get("theme").active = parts.get("presenter").active = false;
  stage.expand(null);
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
        else:
            self.visit(query)
        self.js(f"window.everyFrame = {int(self.every_frame)}")
        return self

    def put_back(self):
        """Undo what a viewer can do to the page, and leave it at rest."""
        self.page.mouse.move(0, 0)
        self.page.evaluate(PUT_BACK)
        self.wait("![...parts.all('.dialog, .notice:not(.busy)')].length")
        self.visit(AT_REST)
        self.js("clock.seek(0)")  # past the opening sweep
        self.resize(self._size)
