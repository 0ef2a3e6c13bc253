// Batches as they come from the server. `live/wire.py` is the other end.

const ARRAYS = { "<f4": Float32Array, "<i2": Int16Array };
const LENGTHS_BYTES = 8;
const SERIAL_BYTES = 4;

export function* unpack(buffer) {
  let read = 0;

  function take(bytes) {
    read += bytes;
    return buffer.slice(read - bytes, read);
  }

  while (read < buffer.byteLength - SERIAL_BYTES) {
    const [textBytes, blockBytes] = new Uint32Array(take(LENGTHS_BYTES));
    const text = new TextDecoder().decode(take(textBytes));
    const block = take(blockBytes);
    yield JSON.parse(text, (_, value) => value?.dtype ? withValues(value, block) : value);
  }
}

function withValues(array, block) {
  const values = new ARRAYS[array.dtype](block, array.offset, array.size);
  return { ...array, values };
}
