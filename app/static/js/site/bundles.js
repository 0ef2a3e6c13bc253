// Downloads and opens bundles, each of which holds many files. `site/bundles.py` makes them.

/** The bundles that every Python boots from, and those that the dashboard adds. */
export const BOOT_BUNDLES = ["runtime", "python"];
export const PAGE_BUNDLES = ["start", "course"];

const NEWLINE = 10;

export class DownloadError extends Error {
  name = "DownloadError";
}

/** A bundle, decompressed. `arrived` is called with the size of each downloaded piece. */
export async function download({ address }, arrived = () => {}) {
  const counter = new TransformStream({
    transform(piece, onward) {
      arrived(piece.length);
      onward.enqueue(piece);
    },
  });
  try {
    const response = await fetch(address);
    if (!response.ok) throw new Error(`the host answered ${response.status}`);
    // This also checks that the file is complete.
    const stream = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  } catch (error) {
    throw new DownloadError(`${address.split("/").pop()}: ${error.message}`);
  }
}

/** A compressed bundle, or undefined. This blocks the worker, because an import cannot await. */
export function downloadNow({ address }) {
  const request = new XMLHttpRequest();
  request.open("GET", address, false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch {
    return undefined;
  }
  return request.status === 200 ? request.response : undefined;
}

/** A bundle's files, by path. */
export function unpack(bytes) {
  let read = bytes.indexOf(NEWLINE) + 1;
  const sizes = JSON.parse(new TextDecoder().decode(bytes.subarray(0, read)));
  const files = new Map();
  for (const [path, size] of Object.entries(sizes)) {
    files.set(path, bytes.subarray(read, read += size));
  }
  return files;
}

/** A blob URL for these bytes. Its type does not depend on the web host's headers. */
export function addressOf(bytes, type) {
  return URL.createObjectURL(new Blob([bytes], { type }));
}
