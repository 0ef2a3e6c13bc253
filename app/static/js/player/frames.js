// The recent slots, and those that wait to be shown. A frame is slot `i` of a `batch`, as it ran.
// Its `after` is the state after that slot, which differs if a setting was changed there.
// `live/protocol.py` packs the batches.

export class FrameBuffer {
  frames = [];

  get first() {
    return this.frames[0]?.slot ?? 0;
  }

  get last() {
    return this.first + Math.max(this.frames.length - 1, 0);
  }

  /** The batch that tells how the run now stands. */
  get latest() {
    return this.frames.at(-1)?.after.batch;
  }

  between(from, to) {
    return this.frames.slice(Math.max(from - this.first, 0), Math.max(to - this.first + 1, 0));
  }

  /** Take in a batch, in place of whatever followed its start. */
  add(batch) {
    const lastKept = batch.snapshot ? batch.first : batch.first - 1;
    const followsOn = !batch.restart && lastKept <= this.last;
    this.frames = followsOn ? this.between(0, lastKept) : [];
    for (let i = 0; i < batch.count; i++) {
      const isNewSlot = !batch.snapshot || !this.frames.length;
      if (isNewSlot) this.frames.push({ slot: batch.first + i, batch, i });
      this.frames.at(-1).after = { batch, i };
    }
    if (batch.mark) this.frames.at(-1).mark = batch.mark;
  }

  /** Take in a review: slots that are already here, drawn in another view. */
  redraw(batch) {
    for (const frame of this.between(batch.first, batch.first + batch.count - 1)) {
      frame.after = { batch, i: frame.slot - batch.first };
    }
  }
}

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
