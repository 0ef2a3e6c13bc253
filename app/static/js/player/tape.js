// The recent slots, and those that wait to be shown. A frame is slot `i` of a `batch`, as it ran.
// Its `pose` is how things stand after it, which differs if something was changed there.

export class Tape {
  frames = [];

  get first() {
    return this.frames[0]?.slot ?? 0;
  }

  get last() {
    return this.first + Math.max(this.frames.length - 1, 0);
  }

  /** The batch that tells how the run now stands. */
  get latest() {
    return this.frames.at(-1)?.pose.batch;
  }

  between(from, to) {
    return this.frames.slice(Math.max(from - this.first, 0), Math.max(to - this.first + 1, 0));
  }

  /** Take in a batch, in place of whatever followed its start. */
  add(batch) {
    const lastKept = batch.still ? batch.first : batch.first - 1;
    const followsOn = !batch.restart && lastKept <= this.last;
    this.frames = followsOn ? this.between(0, lastKept) : [];
    for (let i = 0; i < batch.count; i++) {
      const isNewSlot = !batch.still || !this.frames.length;
      if (isNewSlot) this.frames.push({ slot: batch.first + i, batch, i });
      this.frames.at(-1).pose = { batch, i };
    }
    if (batch.mark) this.frames.at(-1).mark = batch.mark;
  }
}
