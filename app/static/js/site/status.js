// Tells the viewer how far a site has loaded, and whether its worker has failed or is silent.
// `gate.js` shows the error messages.

/** Each step's share of the bar. The rest is for building the page. */
const SHARES = { download: 0.4, imports: 0.5 };
const CHECK_EVERY_MS = 1000;
/** How many checks may go by with no progress, or with no answer to a ping. */
const MAX_SILENT_CHECKS = { loading: 45, running: 10 };
/** Not every browser tells a worker of a violation. */
const BLAMES_POLICY = /Content.Security.Policy|\bCSP\b/i;
const MESSAGE_BY_ERROR = {
  DownloadError: "download",
  CompileError: "old",
  SyntaxError: "old",
  SecurityError: "frame",
};

/** The loading bar. It counts downloaded bytes, and then imported modules. */
export class Progress {
  #bar = document.querySelector("#loading progress");
  #words = document.querySelector("#step");
  #arrived = 0;
  #imported = 0;

  constructor(bundles) {
    this.size = bundles.reduce((sum, { size }) => sum + size, 0);
  }

  get share() {
    return this.#bar.value;
  }

  update({ arrived = 0, imported = 0, documentJson }) {
    this.#arrived += arrived;
    this.#imported = documentJson ? 1 : Math.max(this.#imported, imported);
    const downloaded = Math.min(this.#arrived / this.size, 1);
    this.#bar.value = SHARES.download * downloaded + SHARES.imports * this.#imported;
    this.#words.textContent = this.#step(downloaded);
  }

  #step(downloaded) {
    const inMegabytes = (bytes) => (bytes / 1e6).toFixed(1);
    if (downloaded < 1) {
      return `Downloading: ${inMegabytes(this.#arrived)} of ${inMegabytes(this.size)} MB`;
    }
    return this.#imported < 1 ? "Starting Python in your browser…" : "Building the page…";
  }
}

export function fail({ name, message }) {
  const trouble = BLAMES_POLICY.test(message) ? "policy" : MESSAGE_BY_ERROR[name];
  window.beamcoreTrouble.fail(trouble ?? "died", message);
}

export function watch(worker, progress) {
  let silentFor = 0;
  let latestProgress = 0;

  function markAlive() {
    silentFor = 0;
    window.beamcoreTrouble.warn(null);
  }

  worker.addEventListener("error", ({ message }) => {
    // A script that did not load comes with no message.
    fail({ name: message ? "Error" : "DownloadError", message });
  });
  worker.addEventListener("message", () => window.beamcore && markAlive());
  // No event reports a worker that the browser has ended, or that a plug-in blocks for ever.
  setInterval(() => {
    if (document.hidden) return;
    silentFor += 1;
    if (progress.share > latestProgress) markAlive();
    latestProgress = progress.share;
    const state = window.beamcore ? "running" : "loading";
    if (state === "running") worker.postMessage({ ping: true });
    if (silentFor > MAX_SILENT_CHECKS[state]) window.beamcoreTrouble.warn(`quiet-${state}`);
  }, CHECK_EVERY_MS);
}
