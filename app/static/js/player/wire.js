// Batches as they come from the server. `live/wire.py` is the other end.

const ARRAYS = { "<f4": Float32Array, "<i2": Int16Array };
const SERIAL_BYTES = 4;

export function* unpack(buffer) {
  for (let at = 0; at < buffer.byteLength - SERIAL_BYTES; ) {
    const [textSize, blockSize] = new Uint32Array(buffer.slice(at, (at += 8)));
    const text = new TextDecoder().decode(buffer.slice(at, (at += textSize)));
    const block = buffer.slice(at, (at += blockSize));
    const withValues = (array) => ({ ...array, values: new ARRAYS[array.dtype](block, array.offset, array.size) });
    yield JSON.parse(text, (_, value) => (value?.dtype ? withValues(value) : value));
  }
}
