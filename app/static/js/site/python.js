// Starting a Python from packs.
import { addressOf, download, downloadNow, unpack } from "./packs.js";

function install(disk, files) {
  for (const [path, content] of files) {
    disk.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    disk.writeFile(path, content, { canOwn: true });
  }
}

/** Pyodide's options for a Python whose standard library is among these packs' files. */
export function fromPacks(lock, packs, env = {}) {
  const [version] = JSON.parse(lock).info.python.match(/\d+\.\d+/);
  return {
    lockFileContents: lock,
    env: { PYTHONPATH: `/lib/python${version}`, ...env },
    fsInit: (disk) => packs.forEach((files) => install(disk, files)),
  };
}

/** A copy of Python's bytes, which may be posted or kept. */
export function copied(bytes) {
  const view = bytes.getBuffer();
  const copy = view.data.slice();
  view.release();
  return copy;
}

/** Pyodide, with these packs for its files. `tell` hears of bytes that have come, and imports. */
export async function startPython(manifest, names, tell = () => {}) {
  const fetchPack = (name) => download(manifest.packs[name], (arrived) => tell({ arrived }));
  const [runtime, ...packs] = await Promise.all(["runtime", ...names].map(fetchPack));
  const wasm = runtime.get("pyodide.asm.wasm");
  // Pyodide would only log this, and wait for ever.
  if (!WebAssembly.validate(wasm)) throw new WebAssembly.CompileError("Python cannot be compiled");
  const load = (name) => import(addressOf(runtime.get(name), "text/javascript"));
  const [loader, core] = await Promise.all([load("pyodide.mjs"), load("pyodide.asm.mjs")]);
  const wasmAddress = addressOf(wasm, "application/wasm");
  const lock = new TextDecoder().decode(runtime.get("lock.json"));
  const python = await loader.loadPyodide({
    createPyodideModule: core.default,
    indexURL: `${wasmAddress}#/`, // it adds the file's name, which then does no harm
    stdLibURL: addressOf("", "application/zip"),
    ...fromPacks(lock, packs, { PANEL_CDN_ROOT: manifest.panel }),
  });
  URL.revokeObjectURL(wasmAddress);
  python.pyimport("beamcore_app.site.inside.imports").prepare({
    imported: (imported) => tell({ imported }),
    packs: names,
    downloadNow: (name) => downloadNow(manifest.packs[name]),
    install: (packed) => install(python.FS, unpack(copied(packed))),
  });
  return python;
}
