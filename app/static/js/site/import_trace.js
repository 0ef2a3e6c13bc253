// Node runs this at export, in a folder that `site/bundle_plan.py` has filled.
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { unpack } from "./bundles.js";
import { loadPyodide } from "./pyodide.mjs";
import { copied, optionsFor } from "./python.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

// Panel assumes that it runs in a web worker, and imports this class.
globalThis.XMLHttpRequest = class {};

try {
  const files = unpack(new Uint8Array(readFileSync(here("files"))));
  const python = await loadPyodide({
    indexURL: here("."),
    stdLibURL: here("empty.zip"),
    ...optionsFor(readFileSync(here("lock.json"), "utf8"), files),
  });
  const noPage = { show() {}, patch() {}, startJobWorker() {} };
  const result = await python.pyimport("beamcore_app.site.pyodide.import_trace").trace_imports(
    noPage,
  );
  writeFileSync(here("result"), copied(result));
  process.exit(0);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
