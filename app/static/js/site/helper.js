// The worker that reads files, runs jobs and draws. `site/inside/helper.py` is its Python.
import { download } from "./packs.js";
import { copied, startPython } from "./python.js";

let started = null;

async function start(manifest) {
  const get = (name) => download(manifest.packs[name]);
  const python = await startPython(manifest, ["start", "explore"], get);
  const helper = python.pyimport("beamcore_app.site.pyodide.helper");
  python.pyimport("beamcore_app.site.pyodide.imports").settle();
  return helper;
}

async function reply(request) {
  const bytes = (await started).answer(request);
  const answer = copied(bytes);
  bytes.destroy();
  postMessage({ answer }, [answer.buffer]);
}

addEventListener("message", ({ data: { manifest, request } }) => {
  if (manifest) started = start(manifest);
  else reply(request).catch(({ name }) => postMessage({ failure: name }));
});
