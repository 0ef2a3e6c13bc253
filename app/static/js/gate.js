// The first script of a site. It shows error messages, and starts `site/page.js` if it can run.
// This script must run in any browser, so it uses old syntax.

(function () {
  let failed = false;

  function show(name, detail) {
    const banner = document.querySelector("#trouble");
    const messages = banner.querySelectorAll("[data-trouble]");
    for (let n = 0; n < messages.length; n++) {
      messages[n].hidden = messages[n].getAttribute("data-trouble") !== name;
    }
    banner.querySelector("small").textContent = detail || "";
    banner.hidden = !name;
  }

  /** Show a problem that may be temporary. Null hides the message. */
  function warn(name) {
    if (!failed) show(name);
  }

  function fail(name, detail) {
    if (failed) return;
    failed = true;
    // The last line of a traceback is the most useful one.
    show(name, (detail || "").trim().split("\n").pop());
    document.body.className = "failed";
    document.querySelector("#place").inert = true;
    if (window.beamcore) window.beamcore.clock.set({ playing: false });
  }

  function isNewEnough() {
    const colours = window.CSS && CSS.supports("color", "light-dark(red, red)");
    const workers = window.Worker && window.WebAssembly && window.DecompressionStream;
    return colours && workers && Promise.withResolvers;
  }

  function start() {
    const script = document.createElement("script");
    script.type = "module";
    script.src = JSON.parse(document.querySelector("#manifest").textContent).code + "page.js";
    script.onerror = function () {
      fail("download", "page.js");
    };
    document.head.appendChild(script);
  }

  window.beamcoreTrouble = { warn: warn, fail: fail };
  document.querySelector("#trouble a").href = location.href;
  const buttons = document.querySelectorAll("#trouble button");
  for (let n = 0; n < buttons.length; n++) {
    buttons[n].onclick = function () {
      location.reload();
    };
  }

  if (location.protocol === "file:") fail("file");
  else if (window.origin === "null") fail("frame");
  else if (!isNewEnough()) fail("old");
  else start();
})();
