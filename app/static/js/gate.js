// The first script of a site. It shows error messages, and starts `site/page.js` if it can run.
// This script must run in any browser, so it uses old syntax.

(function () {
  const FOLDER = location.href.split(/[?#]/)[0].replace(/[^/]*$/, "");
  const VIOLATION_MS = 200;
  let failed = false;
  let violation = "";
  let upToDate = null;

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
    // The files of an old page are gone, and a violation is reported just after its error.
    Promise.all([upToDate, delay(VIOLATION_MS)]).then(function () {
      // The last line of a traceback is the most useful one.
      if (violation) show("policy", violation);
      else show(name, (detail || "").trim().split("\n").pop());
      document.body.className = "failed";
    });
    document.querySelector("#place").inert = true;
    if (window.beamcore) window.beamcore.clock.set({ playing: false });
  }

  function delay(milliseconds) {
    return new Promise(function (done) {
      setTimeout(done, milliseconds);
    });
  }

  /** A host may add scripts of its own, and a browser its extensions. Those do not count. */
  function noteViolation(event) {
    const blocked = event.blockedURI;
    const isOurs = /^(blob|data|eval|wasm-eval)/.test(blocked) || blocked.indexOf(FOLDER) === 0;
    const isPicture = /^(img|font)-src/.test(event.effectiveDirective);
    const byExtension = /extension/.test(event.sourceFile);
    if (event.disposition === "report" || !isOurs || isPicture || byExtension) return;
    violation = violation || event.effectiveDirective + " blocks " + blocked;
    fail("policy");
  }

  /** Reload, once for each export, if this page has come from a cache and is out of date. */
  function checkVersion() {
    return fetch("version.txt", { cache: "no-cache" }).then(function (response) {
      return response.ok ? response.text() : "";
    }).then(function (version) {
      const isNews = /^\w{12}$/.test(version) &&
        version !== document.documentElement.dataset.version;
      if (!isNews || (history.state && history.state.reloadedFor === version)) return;
      history.replaceState({ reloadedFor: version }, "");
      location.reload();
      return new Promise(function () {}); // nothing more is to be shown
    }).catch(function () {});
  }

  function explainMissing(address) {
    fetch(address).then(function (response) {
      const type = response.headers.get("content-type") || "no type";
      if (response.ok && !/script/.test(type)) fail("type", "page.js came as " + type);
      else fail("download", "page.js");
    }, function () {
      fail("download", "page.js");
    });
  }

  function isNewEnough() {
    const colours = window.CSS && CSS.supports("color", "light-dark(red, red)");
    const workers = window.Worker && window.WebAssembly && window.DecompressionStream;
    return colours && workers && Promise.withResolvers;
  }

  function start() {
    upToDate = checkVersion();
    document.querySelector("#step").textContent = "Downloading…";
    document.addEventListener("securitypolicyviolation", noteViolation);
    const script = document.createElement("script");
    script.type = "module";
    script.src = JSON.parse(document.querySelector("#manifest").textContent).code + "page.js";
    script.onerror = function () {
      explainMissing(script.src);
    };
    document.head.appendChild(script);
  }

  window.beamcoreTrouble = { warn: warn, fail: fail, noteViolation: noteViolation };
  document.querySelector("#no-script").hidden = true;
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
  else if (!document.querySelector("style").sheet) fail("policy", "style-src blocks inline styles");
  else start();
})();
