// The clock: which slot is on screen.
import { FrameBuffer, unpack } from "beamcore/frames.js";
import { clamp } from "beamcore/numbers.js";

const LONGEST_TICK_S = 0.25;
/** The longest that the picture waits for a change, and the gap after which it may wait again. */
const WAIT_MS = { most: 120, gap: 300 };
const SWEEP_S = { least: 1.1, most: 2.5 };

export class Clock {
  buffer = new FrameBuffer();
  /** The slot on screen, the latest that has been, and the single steps that are owed. */
  cursor = 0;
  furthest = 0;
  steps = 0;
  /** How far time has gone from the slot on screen to the next, from 0 to 1. */
  between = 0;
  playing = true;
  speed = 60;
  /** A clock that is out of sight stands still, and asks for nothing. */
  inSight = true;
  /** The coarse sweep that is being shown, with its `progress` from 0 to 1. */
  sweep = null;
  /** What asks the server for slots. A replay has none. */
  client = null;
  /** These are called in each animation frame in which something has changed. */
  watchers = [];

  #lastTick = null;
  #awake = false;
  #dirty = false;
  #lastChange = -Infinity;
  #waitsUntil = 0;

  /** It keeps `history` slots for scrubbing, and stops for good at the signal `ended`. */
  constructor(history, ended) {
    this.history = history;
    this.ended = ended;
  }

  get frame() {
    return this.buffer.frames[this.cursor - this.buffer.first];
  }

  get atEnd() {
    return this.cursor === this.buffer.last &&
      (this.buffer.latest?.finished || !this.client);
  }

  get waiting() {
    return performance.now() < this.#waitsUntil;
  }

  receive(packed) {
    const wasAtEnd = this.frame && this.atEnd;
    const batches = [...unpack(packed)];
    for (const batch of batches) {
      if (batch.review) {
        this.buffer.redraw(batch);
        continue;
      }
      this.buffer.add(batch);
      if (batch.restart || batch.sweep) this.set({ cursor: batch.first, sweep: batch.sweep });
      if (batch.restart) this.between = 0;
      if (batch.placed) this.sweep = null; // which would hide the estimate
      if (batch.restart && wasAtEnd) this.playing = true;
      if (batch.snapshot) this.furthest = batch.first;
    }
    this.#show(this.cursor);
    if (this.waiting && batches.some(({ snapshot }) => snapshot)) {
      this.#waitsUntil = 0;
      this.#draw(); // now, so that Bokeh paints it in the next animation frame
    }
  }

  /**
   * Stand still until a change has arrived, since painting would delay its reply.
   * Only the first move of a drag waits, so the run plays on during the drag.
   */
  waitForChange() {
    const now = performance.now();
    if (now - this.#lastChange > WAIT_MS.gap) this.#waitsUntil = now + WAIT_MS.most;
    this.#lastChange = now;
  }

  set(values) {
    Object.assign(this, values);
    this.#dirty = true;
    this.#wake();
  }

  step() {
    this.set({ playing: false, sweep: null, steps: this.steps + 1, between: 0 });
  }

  seek(slot) {
    this.set({ playing: false, sweep: null, steps: 0, between: 0 });
    this.#show(Math.min(slot, this.furthest));
  }

  #show(slot) {
    this.set({ cursor: clamp(slot, this.buffer.first, this.buffer.last) });
    this.furthest = Math.max(this.furthest, this.cursor);
    const tooOld = this.furthest - this.history - this.buffer.first;
    this.buffer.frames.splice(0, tooOld);
  }

  #wake() {
    if (!this.#awake && !this.ended.aborted) requestAnimationFrame((now) => this.#tick(now));
    this.#awake = true;
  }

  #tick(now) {
    const moving = this.inSight && this.frame;
    if (moving && !this.waiting) {
      const seconds = (now - (this.#lastTick ?? now)) / 1000;
      this.#advance(Math.min(seconds, LONGEST_TICK_S));
      this.client?.refill();
    }
    const busy = moving && (this.playing || this.steps || this.sweep);
    this.#awake = false;
    this.#lastTick = busy ? now : null;
    if (busy) this.#wake();
    if (this.#dirty) this.#draw();
  }

  #draw() {
    this.#dirty = false;
    if (this.frame) this.watchers.forEach((watcher) => watcher());
  }

  #advance(seconds) {
    const { sweep, speed, cursor, buffer } = this;
    if (sweep) {
      const duration = clamp(sweep.count / speed, SWEEP_S.least, SWEEP_S.most);
      sweep.progress += seconds / duration;
      this.set({ sweep: sweep.progress < 1 ? sweep : null });
    } else if (this.atEnd && !this.client?.changing) {
      if (this.playing || this.steps) this.set({ playing: false, steps: 0 });
    } else if (this.playing) {
      const owed = this.between + seconds * speed;
      if (owed >= 1 && cursor < buffer.last) this.#show(cursor + Math.floor(owed));
      this.between = owed % 1;
      if (Object.values(this.frame.after.batch.tables).some(({ glides }) => glides)) this.set({});
    } else if (this.steps && !this.client?.changing && cursor < buffer.last) {
      this.steps -= 1;
      this.#show(cursor + 1);
    }
  }
}
