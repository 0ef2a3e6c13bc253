// The web worker that runs the dashboard, with `site/pyodide/page.py`. `page.js` starts it.
import { PAGE_BUNDLES } from "./bundles.js";
import { copied, startPython } from "./python.js";

const NOT_FETCHED = "A part of this site did not arrive. Check the network, or reload the page.";
const DIED = "The worker that does jobs died, perhaps for lack of memory.";

/** Starts and calls the job worker, for `JobWorker` in `site/pyodide/backend.py`. */
class JobWorkerHandle {
  #worker = new Worker(new URL("job_worker.js", import.meta.url), { type: "module" });
  #waiting = null;

  constructor(manifest) {
    this.#worker.postMessage({ manifest });
    this.#worker.addEventListener("message", ({ data: { answer, failure } }) => {
      if (answer) this.#waiting.resolve(answer);
      else this.#fail(failure === "DownloadError" ? NOT_FETCHED : DIED);
    });
    this.#worker.addEventListener("error", (event) => {
      event.preventDefault(); // otherwise the page would report that the dashboard has died
      this.#fail(event.message ? DIED : NOT_FETCHED);
    });
  }

  ask(bytes) {
    const request = copied(bytes);
    this.#worker.postMessage({ request }, [request.buffer]);
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
    });
  }

  end() {
    this.#worker.terminate();
    this.#fail(DIED);
  }

  #fail(why) {
    this.#waiting?.reject(new Error(why));
  }
}

/** The bundles that the page is downloading, by name, each as a promise with its resolvers. */
const deliveries = {};
let page = null;

function delivery(name) {
  return deliveries[name] ??= Promise.withResolvers();
}

function fail({ name, message }) {
  postMessage({ failure: { name, message } });
}

function sendPatch(patch, buffers) {
  const copies = new Map();
  for (const id of buffers) {
    const bytes = buffers.get(id);
    copies.set(id, copied(bytes).buffer);
    bytes.destroy();
  }
  postMessage({ patch, buffers: copies }, [...copies.values()]);
}

async function start({ manifest, query }) {
  const get = (name) => delivery(name).promise.finally(() => delete deliveries[name]);
  const onImport = (imported) => postMessage({ imported });
  const python = await startPython(manifest, PAGE_BUNDLES, get, onImport);
  page = python.pyimport("beamcore_app.site.pyodide.page");
  await page.open_page(query, {
    show: (documentJson) => postMessage({ documentJson }),
    patch: sendPatch,
    startJobWorker: () => new JobWorkerHandle(manifest),
  });
}

addEventListener("message", ({ data }) => {
  if (data.manifest) start(data).catch(fail);
  else if (data.bundle) delivery(data.name).resolve(data.bundle);
  else if (data.ping) postMessage({ pong: true });
  else page.apply_patch(data.patch, data.buffers);
});

addEventListener("securitypolicyviolation", (event) => {
  const { blockedURI, effectiveDirective, disposition, sourceFile } = event;
  postMessage({ violation: { blockedURI, effectiveDirective, disposition, sourceFile } });
});

// If the browser cannot set up WebAssembly, Pyodide only logs a warning, and waits for ever.
const { warn } = console;
console.warn = (...words) => {
  warn(...words);
  if (!page && words[0] instanceof Error) fail(words[0]);
};

// The worker survives an error in Python code, but not an error in Pyodide itself.
addEventListener("error", (event) => {
  if (event.error?.name !== "PythonError") return fail(event.error ?? event);
  event.preventDefault();
  console.error(event.message);
});
addEventListener("unhandledrejection", ({ reason }) => {
  if (reason?.pyodide_fatal_error) fail(reason);
});
