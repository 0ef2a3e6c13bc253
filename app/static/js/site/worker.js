// The worker that runs the dashboard. `site/inside/page.py` is its Python, and `page.js` its page.
import { Helper } from "./helping.js";
import { PAGE_PACKS } from "./packs.js";
import { copied, startPython } from "./python.js";

/** By name, the packs that the page is downloading, each as a promise with its resolvers. */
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
  const tell = (imported) => postMessage({ imported });
  const python = await startPython(manifest, PAGE_PACKS, get, tell);
  page = python.pyimport("beamcore_app.site.pyodide.page");
  await page.open_page(query, {
    show: (whole) => postMessage({ whole }),
    patch: sendPatch,
    startHelper: () => new Helper(manifest),
  });
}

addEventListener("message", ({ data }) => {
  if (data.manifest) start(data).catch(fail);
  else if (data.pack) delivery(data.name).resolve(data.pack);
  else if (data.ping) postMessage({ pong: true });
  else page.hear(data.patch, data.buffers);
});

// If the browser cannot set up its WebAssembly, Pyodide only warns of it, and waits for ever.
const { warn } = console;
console.warn = (...words) => {
  warn(...words);
  if (!page && words[0] instanceof Error) fail(words[0]);
};

// An error in Python leaves it running, but one in Pyodide itself ends it.
addEventListener("error", (event) => {
  if (event.error?.name !== "PythonError") return fail(event.error ?? event);
  event.preventDefault();
  console.error(event.message);
});
addEventListener("unhandledrejection", ({ reason }) => {
  if (reason?.pyodide_fatal_error) fail(reason);
});
