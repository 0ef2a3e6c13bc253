// The worker that runs the dashboard. `site/inside/page.py` is its Python, and `page.js` its page.
import { Helper } from "./helping.js";
import { copied, startPython } from "./python.js";

let hear = null;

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
  const python = await startPython(manifest, ["start", "course"], (news) => postMessage(news));
  const page = python.pyimport("beamcore_app.site.inside.page");
  hear = page.hear;
  await page.open_page(query, {
    show: (whole) => postMessage({ whole }),
    patch: sendPatch,
    startHelper: () => new Helper(manifest),
  });
}

addEventListener("message", ({ data }) => {
  if (data.manifest) start(data).catch(fail);
  else if (data.ping) postMessage({ pong: true });
  else hear(data.patch);
});

// An error in Python leaves it running, but one in Pyodide itself ends it.
addEventListener("error", (event) => {
  if (event.error?.name !== "PythonError") return fail(event.error ?? event);
  event.preventDefault();
  console.error(event.message);
});
addEventListener("unhandledrejection", ({ reason }) => {
  if (reason?.pyodide_fatal_error) fail(reason);
});
