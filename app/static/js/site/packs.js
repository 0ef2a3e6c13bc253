// Downloading and opening packs, each of which holds many files. `site/packs.py` makes them.

/** What any Python boots from, and what the dashboard's then adds. */
export const BOOT_PACKS = ["runtime", "python"];
export const PAGE_PACKS = ["start", "course"];

const NEWLINE = 10;

export class DownloadError extends Error {
  name = "DownloadError";
}

/** A pack, decompressed. `arrived` hears of the size of each piece. */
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
    // This also checks that the file is whole.
    const stream = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  } catch (error) {
    throw new DownloadError(`${address.split("/").pop()}: ${error.message}`);
  }
}

/** A pack as it is stored, or nothing. It holds the worker, as an import cannot be put off. */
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

/** A pack's files, by path. */
export function unpack(bytes) {
  let read = bytes.indexOf(NEWLINE) + 1;
  const sizes = JSON.parse(new TextDecoder().decode(bytes.subarray(0, read)));
  const files = new Map();
  for (const [path, size] of Object.entries(sizes)) {
    files.set(path, bytes.subarray(read, read += size));
  }
  return files;
}

/** An address that holds these bytes. Its type does not depend on the host's headers. */
export function addressOf(bytes, type) {
  return URL.createObjectURL(new Blob([bytes], { type }));
}
