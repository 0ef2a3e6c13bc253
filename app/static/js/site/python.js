// Starts Pyodide from bundles.
import { addressOf, BOOT_BUNDLES, downloadNow, unpack } from "./bundles.js";

function install(disk, files) {
  for (const [path, content] of files) {
    disk.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    disk.writeFile(path, content, { canOwn: true });
  }
}

/** Pyodide's options for a Python whose standard library is among these files. */
export function optionsFor(lock, files, env = {}) {
  const [version] = JSON.parse(lock).info.python.match(/\d+\.\d+/);
  return {
    lockFileContents: lock,
    env: { PYTHONPATH: `/lib/python${version}`, ...env },
    fsInit: (disk) => install(disk, files),
  };
}

/** A copy of Python's bytes, which may be posted or kept. */
export function copied(bytes) {
  const view = bytes.getBuffer();
  const copy = view.data.slice();
  view.release();
  return copy;
}

async function boot([runtime, library], env) {
  const wasmAddress = addressOf(runtime.get("pyodide.asm.wasm"), "application/wasm");
  const load = (name) => import(addressOf(runtime.get(name), "text/javascript"));
  const [loader, core] = await Promise.all([load("pyodide.mjs"), load("pyodide.asm.mjs")]);
  const python = await loader.loadPyodide({
    createPyodideModule: core.default,
    indexURL: `${wasmAddress}#/`, // Pyodide appends a file name, which the # makes harmless
    stdLibURL: addressOf("", "application/zip"),
    ...optionsFor(new TextDecoder().decode(runtime.get("lock.json")), library, env),
  });
  URL.revokeObjectURL(wasmAddress);
  return python;
}

/** Start Pyodide with the named bundles. `get` fetches one, and `imported` gets the progress. */
export async function startPython(manifest, names, get, imported = () => {}) {
  // Pyodide avoids a crash on iOS 18. It tells an iPad from a Mac by this, which a worker lacks.
  navigator.maxTouchPoints ??= manifest.touchPoints;
  const filesOf = async (name) => unpack(await get(name));
  const first = await Promise.all(BOOT_BUNDLES.map(filesOf));
  const booting = boot(first, { PANEL_CDN_ROOT: manifest.panel });
  const [python, ...bundles] = await Promise.all([booting, ...names.map(filesOf)]);
  bundles.forEach((files) => install(python.FS, files));
  python.pyimport("importlib").invalidate_caches();
  python.pyimport("beamcore_app.site.pyodide.imports").prepare({
    imported,
    bundles: names,
    downloadNow: (name) => downloadNow(manifest.bundles[name]),
    install: (bytes) => install(python.FS, unpack(copied(bytes))),
  });
  return python;
}
