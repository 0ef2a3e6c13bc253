// A site's page: it starts the worker, and shows the Bokeh document that the worker keeps.
import { addressOf, download } from "./packs.js";
import { Progress } from "./progress.js";
import { fail, watch } from "./trouble.js";

const manifest = JSON.parse(document.querySelector("#manifest").textContent);
const absolute = (address) => new URL(address, location.href).href;
manifest.panel = absolute(manifest.panel);
for (const pack of Object.values(manifest.packs)) pack.address = absolute(pack.address);

const progress = new Progress(manifest);

async function loadScripts() {
  const scripts = await download(manifest.packs.scripts, (arrived) => progress.hear({ arrived }));
  for (const bytes of scripts.values()) {
    const src = addressOf(bytes, "text/javascript");
    await new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    });
    URL.revokeObjectURL(src);
  }
}

async function show(whole, worker) {
  const doc = JSON.parse(whole);
  const item = { doc, root_id: doc.roots[0].id };
  const [view] = await window.Bokeh.embed.embed_item(item, document.querySelector("#place"));
  const shown = view.model.document;
  shown.on_change((event) => {
    if (event.sync) worker.postMessage({ patch: JSON.stringify(shown.create_json_patch([event])) });
  });
  return shown;
}

function start() {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.postMessage({ manifest, query: location.search });
  const scripts = loadScripts();
  scripts.catch(fail);
  let shown = null;
  worker.addEventListener("message", async ({ data }) => {
    if (data.failure) fail(data.failure);
    else if (data.patch) (await shown).apply_json_patch(JSON.parse(data.patch), data.buffers);
    else if (!data.pong) progress.hear(data);
    if (data.whole) {
      shown = scripts.then(() => show(data.whole, worker));
      shown.catch(fail);
    }
  });
  watch(worker);
}

try {
  start();
} catch (error) {
  fail(error);
}
