// The worker that reads files, runs jobs and draws. `site/inside/helper.py` is its Python.
import { copied, startPython } from "./python.js";

let started = null;

async function start(manifest) {
  const python = await startPython(manifest, ["start", "explore"]);
  return python.pyimport("beamcore_app.site.inside.helper");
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
