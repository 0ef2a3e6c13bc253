// The web worker that parses files, runs jobs and draws, with `site/pyodide/backend.py`.
import { download } from "./bundles.js";
import { copied, startPython } from "./python.js";

let started = null;

async function start(manifest) {
  const get = (name) => download(manifest.bundles[name]);
  const python = await startPython(manifest, ["start", "explore"], get);
  const backend = python.pyimport("beamcore_app.site.pyodide.backend");
  python.pyimport("beamcore_app.site.pyodide.imports").resume_gc();
  return backend;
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
