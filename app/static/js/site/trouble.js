// Noticing that a site's worker has failed or gone quiet. `gate.js` shows the messages.

const CHECK_EVERY_MS = 1000;
/** How many checks may go by with no progress, or with no answer to a ping. */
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

export function watch(worker, progress) {
  let silentFor = 0;
  let latestProgress = 0;

  function hearOfLife() {
    silentFor = 0;
    window.beamcoreTrouble.warn(null);
  }

  worker.addEventListener("error", ({ message }) => {
    // A script that did not load comes with no message.
    fail({ name: message ? "Error" : "DownloadError", message });
  });
  worker.addEventListener("message", () => window.beamcore && hearOfLife());
  // A worker that the browser ends, or that a plug-in holds for ever, says nothing of it.
  setInterval(() => {
    if (document.hidden) return;
    silentFor += 1;
    if (progress.share > latestProgress) hearOfLife();
    latestProgress = progress.share;
    const state = window.beamcore ? "running" : "loading";
    if (state === "running") worker.postMessage({ ping: true });
    if (silentFor > PATIENCE[state]) window.beamcoreTrouble.warn(`quiet-${state}`);
  }, CHECK_EVERY_MS);
}
