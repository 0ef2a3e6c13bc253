// Noticing that a site's worker has failed or gone quiet. `gate.js` shows the messages.

const CHECK_EVERY_MS = 1000;
/** How many checks may go by in silence. While it loads, a worker cannot answer a ping. */
const PATIENCE = { loading: 45, running: 10 };
const TROUBLES = {
  DownloadError: "download",
  CompileError: "old",
  SyntaxError: "old",
  SecurityError: "frame",
};

export function fail({ name, message }) {
  window.beamcoreTrouble.fail(TROUBLES[name] ?? "died", message);
}

export function watch(worker) {
  let silentFor = 0;
  worker.addEventListener("error", ({ message }) => {
    // A script that did not load comes with no message.
    fail({ name: message ? "Error" : "DownloadError", message });
  });
  worker.addEventListener("message", ({ data }) => {
    if (data.pong && !window.beamcore) return; // alive, but no nearer to a page
    silentFor = 0;
    window.beamcoreTrouble.warn(null);
  });
  // A worker that the browser ends, or that a plug-in holds for ever, says nothing of it.
  setInterval(() => {
    if (document.hidden) return;
    silentFor += 1;
    worker.postMessage({ ping: true });
    const state = window.beamcore ? "running" : "loading";
    if (silentFor > PATIENCE[state]) window.beamcoreTrouble.warn(`quiet-${state}`);
  }, CHECK_EVERY_MS);
}
