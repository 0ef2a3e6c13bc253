// The clock: which slot is on screen.
import { clamp } from "beamcore/numbers.js";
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
  /** How far time has gone from the slot on screen to the next, from 0 to 1. */
  between = 0;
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

  #lastTick = null;
  #awake = false;
  #dirty = false;

  /** It keeps `history` slots for scrubbing, and stops for good at the signal `ended`. */
  constructor(history, ended) {
    this.history = history;
    this.ended = ended;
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
      if (batch.restart) this.between = 0;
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
    this.set({ playing: false, sweep: null, steps: this.steps + 1, between: 0 });
  }

  seek(slot) {
    this.set({ playing: false, sweep: null, steps: 0, between: 0 });
    this.#show(Math.min(slot, this.furthest));
  }

  #show(slot) {
    this.set({ cursor: clamp(slot, this.tape.first, this.tape.last) });
    this.furthest = Math.max(this.furthest, this.cursor);
    const tooOld = this.furthest - this.history - this.tape.first;
    this.tape.frames.splice(0, tooOld);
  }

  #wake() {
    if (!this.#awake && !this.ended.aborted) requestAnimationFrame((now) => this.#tick(now));
    this.#awake = true;
  }

  #tick(now) {
    const moving = this.inSight && this.frame;
    if (moving) {
      const seconds = (now - (this.#lastTick ?? now)) / 1000;
      this.#advance(Math.min(seconds, LONGEST_TICK_S));
      this.line?.feed();
    }
    const busy = moving && (this.playing || this.steps || this.sweep);
    const dirty = this.#dirty;
    this.#awake = false;
    this.#dirty = false;
    this.#lastTick = busy ? now : null;
    if (busy) this.#wake();
    if (dirty && this.frame) this.watchers.forEach((watcher) => watcher());
  }

  #advance(seconds) {
    const { sweep, speed, cursor, tape } = this;
    if (sweep) {
      const duration = clamp(sweep.count / speed, SWEEP_S.least, SWEEP_S.most);
      sweep.progress += seconds / duration;
      this.set({ sweep: sweep.progress < 1 ? sweep : null });
    } else if (this.atEnd && !this.line?.changing) {
      if (this.playing || this.steps) this.set({ playing: false, steps: 0 });
    } else if (this.playing) {
      const owed = this.between + seconds * speed;
      if (owed >= 1 && cursor < tape.last) this.#show(cursor + Math.floor(owed));
      this.between = owed % 1;
      if (Object.values(this.frame.pose.batch.tables).some(({ glides }) => glides)) this.set({});
    } else if (this.steps && !this.line?.changing && cursor < tape.last) {
      this.steps -= 1;
      this.#show(cursor + 1);
    }
  }
}
