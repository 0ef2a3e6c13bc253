// A site's page: it starts the worker, and shows the Bokeh document that the worker keeps.
import { addressOf, BOOT_BUNDLES, download, PAGE_BUNDLES, unpack } from "./bundles.js";
import { fail, Progress, watch } from "./status.js";

const manifest = JSON.parse(document.querySelector("#manifest").textContent);
const absolute = (address) => new URL(address, location.href).href;
manifest.panel = absolute(manifest.panel);
manifest.touchPoints = navigator.maxTouchPoints;
for (const bundle of Object.values(manifest.bundles)) bundle.address = absolute(bundle.address);

const firstBundles = [...BOOT_BUNDLES, ...PAGE_BUNDLES, "scripts"];
const progress = new Progress(firstBundles.map((name) => manifest.bundles[name]));
const fetchBundle = (name) =>
  download(manifest.bundles[name], (arrived) => progress.update({ arrived }));

/** Each group downloads while the previous group starts up. The page does the decompressing. */
async function downloadInOrder(worker) {
  async function deliver(name) {
    const bundle = await fetchBundle(name);
    worker.postMessage({ name, bundle }, [bundle.buffer]);
  }

  await Promise.all(BOOT_BUNDLES.map(deliver));
  await Promise.all(PAGE_BUNDLES.map(deliver));
  for (const script of unpack(await fetchBundle("scripts")).values()) await run(script);
}

async function run(script) {
  const src = addressOf(script, "text/javascript");
  await new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
  URL.revokeObjectURL(src);
}

/** As on a websocket, binary buffers are sent beside the JSON, which refers to them by index. */
function send(content, worker) {
  const buffers = [];
  const setAside = (_, value) =>
    value?.buffer instanceof ArrayBuffer ? { id: String(buffers.push(value.buffer) - 1) } : value;
  worker.postMessage({ patch: JSON.stringify(content, setAside), buffers });
}

async function show(documentJson, worker) {
  const doc = JSON.parse(documentJson);
  const item = { doc, root_id: doc.roots[0].id };
  const [view] = await window.Bokeh.embed.embed_item(item, document.querySelector("#place"));
  const shown = view.model.document;
  shown.on_change((event) => event.sync && send(shown.create_json_patch([event]), worker));
  return shown;
}

function start() {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.postMessage({ manifest, query: location.search });
  const downloaded = downloadInOrder(worker);
  downloaded.catch(fail);
  let shown = null;
  worker.addEventListener("message", async ({ data }) => {
    if (data.failure) fail(data.failure);
    else if (data.violation) window.beamcoreTrouble.noteViolation(data.violation);
    else if (data.patch) (await shown).apply_json_patch(JSON.parse(data.patch), data.buffers);
    else if (!data.pong) progress.update(data);
    if (data.documentJson) {
      shown = downloaded.then(() => show(data.documentJson, worker));
      shown.catch(fail);
    }
  });
  watch(worker, progress);
}

try {
  start();
} catch (error) {
  fail(error);
}
