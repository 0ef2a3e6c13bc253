// The clock: which slot is on screen.
import { Tape } from "beamcore/tape.js";
import { unpack } from "beamcore/wire.js";

const LONGEST_TICK_S = 0.25;
const SWEEP_S = { least: 1.1, most: 2.5 };

export class Clock {
  tape = new Tape();
  /** The slot on screen, the latest that has been, and the single steps that are owed. */
  cursor = 0;
  furthest = 0;
  steps = 0;
  playing = true;
  speed = 60;
  /** A clock that is out of sight stands still, and asks for nothing. */
  inSight = true;
  /** The coarse sweep that is being shown, with its `progress` from 0 to 1. */
  sweep = null;
  /** The line to the server. A replay has none. */
  line = null;
  /** These are called in each animation frame in which something has changed. */
  watchers = [];

  #owed = 0;
  #lastTick = null;
  #awake = false;
  #dirty = false;

  constructor(history, ended) {
    Object.assign(this, { history, ended });
  }

  get frame() {
    return this.tape.frames[this.cursor - this.tape.first];
  }

  get atEnd() {
    return this.cursor === this.tape.last && (this.tape.latest?.finished || !this.line);
  }

  receive(buffer) {
    const wasAtEnd = this.frame && this.atEnd;
    for (const batch of unpack(buffer)) {
      this.tape.add(batch);
      if (batch.restart || batch.sweep) this.set({ cursor: batch.first, sweep: batch.sweep });
      if (batch.placed) this.sweep = null; // which would hide the estimate
      if (batch.restart && wasAtEnd) this.playing = true;
      if (batch.still) this.furthest = batch.first;
    }
    this.#show(this.cursor);
  }

  set(values) {
    Object.assign(this, values);
    this.#dirty = true;
    this.#wake();
  }

  step() {
    this.set({ playing: false, sweep: null, steps: this.steps + 1 });
  }

  seek(slot) {
    this.set({ playing: false, sweep: null, steps: 0 });
    this.#show(Math.min(slot, this.furthest));
  }

  #show(slot) {
    this.set({ cursor: Math.max(this.tape.first, Math.min(slot, this.tape.last)) });
    this.furthest = Math.max(this.furthest, this.cursor);
    this.tape.frames.splice(0, this.furthest - this.history - this.tape.first);
  }

  #wake() {
    if (!this.#awake && !this.ended.aborted) requestAnimationFrame((now) => this.#tick(now));
    this.#awake = true;
  }

  #tick(now) {
    const moving = this.inSight && this.frame;
    if (moving) this.#advance(Math.min((now - (this.#lastTick ?? now)) / 1000, LONGEST_TICK_S));
    if (moving) this.line?.feed();
    const [busy, dirty] = [moving && (this.playing || this.steps || this.sweep), this.#dirty];
    this.#awake = this.#dirty = false;
    this.#lastTick = busy ? now : null;
    if (busy) this.#wake();
    if (dirty && this.frame) for (const watcher of this.watchers) watcher();
  }

  #advance(seconds) {
    const { sweep, speed, cursor, tape } = this;
    if (sweep) {
      sweep.progress += seconds / Math.min(Math.max(sweep.count / speed, SWEEP_S.least), SWEEP_S.most);
      this.set({ sweep: sweep.progress < 1 ? sweep : null });
    } else if (this.atEnd && !this.line?.changing) {
      if (this.playing || this.steps) this.set({ playing: false, steps: 0 });
    } else if (this.playing) {
      this.#owed += seconds * speed;
      if (this.#owed >= 1 && cursor < tape.last) this.#show(cursor + Math.floor(this.#owed));
      this.#owed %= 1;
    } else if (this.steps && !this.line?.changing && cursor < tape.last) {
      this.steps -= 1;
      this.#show(cursor + 1);
    }
  }
}
