// A site's page: it starts the worker, and shows the Bokeh document that the worker keeps.
import { addressOf, BOOT_PACKS, download, PAGE_PACKS, unpack } from "./packs.js";
import { Progress } from "./progress.js";
import { fail, watch } from "./trouble.js";

const manifest = JSON.parse(document.querySelector("#manifest").textContent);
const absolute = (address) => new URL(address, location.href).href;
manifest.panel = absolute(manifest.panel);
for (const pack of Object.values(manifest.packs)) pack.address = absolute(pack.address);

const firstPacks = [...BOOT_PACKS, ...PAGE_PACKS, "scripts"];
const progress = new Progress(firstPacks.map((name) => manifest.packs[name]));
const fetchPack = (name) => download(manifest.packs[name], (arrived) => progress.hear({ arrived }));

/** Each step downloads while the one before is set to work. The worker is spared the unzipping. */
async function downloadInTurn(worker) {
  async function deliver(name) {
    const pack = await fetchPack(name);
    worker.postMessage({ name, pack }, [pack.buffer]);
  }

  await Promise.all(BOOT_PACKS.map(deliver));
  await Promise.all(PAGE_PACKS.map(deliver));
  for (const script of unpack(await fetchPack("scripts")).values()) await run(script);
}

async function run(script) {
  const src = addressOf(script, "text/javascript");
  await new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
  URL.revokeObjectURL(src);
}

/** As on a websocket, bytes travel beside the text, which names each by its place. */
function send(content, worker) {
  const buffers = [];
  const setAside = (_, value) =>
    value?.buffer instanceof ArrayBuffer ? { id: String(buffers.push(value.buffer) - 1) } : value;
  worker.postMessage({ patch: JSON.stringify(content, setAside), buffers });
}

async function show(whole, worker) {
  const doc = JSON.parse(whole);
  const item = { doc, root_id: doc.roots[0].id };
  const [view] = await window.Bokeh.embed.embed_item(item, document.querySelector("#place"));
  const shown = view.model.document;
  shown.on_change((event) => event.sync && send(shown.create_json_patch([event]), worker));
  return shown;
}

function start() {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.postMessage({ manifest, query: location.search });
  const downloaded = downloadInTurn(worker);
  downloaded.catch(fail);
  let shown = null;
  worker.addEventListener("message", async ({ data }) => {
    if (data.failure) fail(data.failure);
    else if (data.patch) (await shown).apply_json_patch(JSON.parse(data.patch), data.buffers);
    else if (!data.pong) progress.hear(data);
    if (data.whole) {
      shown = downloaded.then(() => show(data.whole, worker));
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
