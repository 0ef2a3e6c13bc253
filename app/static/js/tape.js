// The recent slots, and those that wait to be shown.
import { clamp } from "beamcore/format.js";
import { unpack } from "beamcore/wire.js";

/** Marks on one topic that come closer than this are one turn of a knob. */
const MARK_GAP = 45;

/**
 * A frame is slot `i` of a `batch`, as it ran. Its `pose` is how things stand after it, which
 * differs if something was changed there. Plots keep their `tiles` on it, which so go with it.
 */
export class Tape {
  frames = [];
  /** The packed batches behind the frames, from which a replay is made. */
  sources = [];
  /** The ensemble's errors since slot 1, thinned for a logarithmic axis. */
  ensemble = [];

  get first() {
    return this.frames[0]?.slot ?? 0;
  }

  get last() {
    return this.frames.at(-1)?.slot ?? 0;
  }

  get finished() {
    return this.frames.at(-1)?.pose.batch.finished ?? false;
  }

  at(slot) {
    return this.frames[slot - this.first];
  }

  between(from, to) {
    return this.frames.slice(Math.max(from - this.first, 0), Math.max(to - this.first + 1, 0));
  }

  /** Take in a packed batch, in place of whatever followed its start. */
  add(text) {
    const batch = unpack(text);
    const kept = batch.still ? batch.first : batch.first - 1;
    this.cut(batch.restart || !this.at(kept) ? -1 : kept);
    if (batch.still) this.#addStill(batch);
    else for (let i = 0; i < batch.count; i++) this.#addFrame(batch, i);
    const plain = batch.still && !batch.restart && !batch.mark && !batch.sweep;
    const previous = this.sources.at(-1);
    if (plain && previous?.plain && previous.first === batch.first) this.sources.pop();
    this.sources.push({ text, plain, first: batch.first, last: this.last });
    return batch;
  }

  /** Drop every slot after `slot`. */
  cut(slot) {
    this.frames.length = clamp(slot - this.first + 1, 0, this.frames.length);
    while (this.sources.at(-1)?.first > slot) this.sources.pop();
    while (this.ensemble.at(-1)?.slot > slot) this.ensemble.pop();
  }

  /** Drop the slots before `slot`. */
  forget(slot) {
    if (slot <= this.first) return;
    this.frames.splice(0, slot - this.first);
    while (this.sources[0].last < slot) this.sources.shift();
  }

  #addStill(batch) {
    if (!this.frames.length) this.frames.push({ slot: batch.first, batch, i: 0, totals: {} });
    const frame = this.frames.at(-1);
    frame.pose = { batch, i: 0 };
    if (batch.sweep) frame.sweep = batch.sweep;
    if (batch.sweep || batch.topic === "sweep") frame.swept = true;
    if (!batch.mark) return;
    for (const earlier of this.between(frame.slot - MARK_GAP, frame.slot)) {
      if (earlier.topic === batch.topic) earlier.mark = null;
    }
    Object.assign(frame, { mark: batch.mark, topic: batch.topic, changed: true });
  }

  #addFrame(batch, i) {
    const before = this.frames.at(-1);
    const frame = { slot: batch.first + i, batch, i, pose: { batch, i }, totals: {} };
    for (const [name, tracker] of Object.entries(batch.trackers)) {
      const past = before?.totals[name];
      const sums = past && !before.changed ? past : { slots: 0, rate: 0, squares: 0, locked: 0 };
      frame.totals[name] = {
        slots: sums.slots + 1,
        rate: sums.rate + tracker.rate.at(i),
        squares: sums.squares + tracker.errorDeg.at(i) ** 2,
        locked: sums.locked + tracker.locked.at(i),
        wasLost: !tracker.locked.at(i) || Boolean(past?.wasLost && !before.swept),
      };
    }
    this.frames.push(frame);
    if (batch.ensemble && frame.slot > 1.02 * (this.ensemble.at(-1)?.slot ?? 0)) {
      const { all, locked, bound } = batch.ensemble;
      this.ensemble.push({ slot: frame.slot, all: all.at(i), locked: locked.at(i), bound: bound.at(i) });
    }
  }
}
