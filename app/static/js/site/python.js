// Starting a Python from packs.
import { addressOf, BOOT_PACKS, downloadNow, unpack } from "./packs.js";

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
    indexURL: `${wasmAddress}#/`, // it adds the file's name, which then does no harm
    stdLibURL: addressOf("", "application/zip"),
    ...optionsFor(new TextDecoder().decode(runtime.get("lock.json")), library, env),
  });
  URL.revokeObjectURL(wasmAddress);
  return python;
}

/** Pyodide, with these packs for its files. `get` promises a pack, and `imported` hears a share. */
export async function startPython(manifest, names, get, imported = () => {}) {
  const filesOf = async (name) => unpack(await get(name));
  const first = await Promise.all(BOOT_PACKS.map(filesOf));
  const booting = boot(first, { PANEL_CDN_ROOT: manifest.panel });
  const [python, ...packs] = await Promise.all([booting, ...names.map(filesOf)]);
  packs.forEach((files) => install(python.FS, files));
  python.pyimport("importlib").invalidate_caches();
  python.pyimport("beamcore_app.site.pyodide.imports").prepare({
    imported,
    packs: names,
    downloadNow: (name) => downloadNow(manifest.packs[name]),
    install: (packed) => install(python.FS, unpack(copied(packed))),
  });
  return python;
}
