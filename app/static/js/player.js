// The clock: which slot is on screen, and when to ask for more.
import { config } from "beamcore/dom.js";
import { clamp } from "beamcore/format.js";
import { Tape } from "beamcore/tape.js";

/** In seconds of playback: ask for a batch when less than the reserve is left. */
const RESERVE = 1;
const BATCH = 1.2;
const AFTER_A_CHANGE = 0.25;
const LONGEST_TICK = 0.25;
const SLOW_REPLY_MS = 120;

export class Player {
  tape = new Tape();
  /** The slot on screen, and the latest that has been. */
  cursor = 0;
  furthest = 0;
  playing = true;
  speed = 60;
  /** How far the coarse sweep's animation has come, from 0 to 1, or null. */
  sweepProgress = null;
  /** The line to the server. A replay has none. */
  line = null;

  #visible = true;
  #watchers = [];
  #steps = 0;
  #owed = 0;
  #lastTick = null;
  #lastDrawing = 0;
  #replyMs = 0;
  #awake = false;
  #dirty = false;

  get frame() {
    return this.tape.at(this.cursor);
  }

  get atEnd() {
    return this.cursor === this.tape.last && (this.tape.finished || !this.line);
  }

  /** What a change to the run must tell the server. */
  stamp() {
    return { slot: this.cursor, count: this.playing ? this.#slots(AFTER_A_CHANGE) : 0 };
  }

  /** Call `watcher` in each animation frame in which something has changed. */
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  receive(packed) {
    const wasAtEnd = this.frame && this.atEnd;
    for (const text of packed) {
      const batch = this.tape.add(text);
      if (batch.restart || batch.sweep) {
        this.cursor = batch.first;
        this.sweepProgress = batch.sweep ? 0 : null;
      }
      if (batch.topic === "place") this.sweepProgress = null; // which would hide the estimate
      if (batch.restart && wasAtEnd) this.playing = true;
      if (batch.still) this.furthest = batch.first;
    }
    this.#show(this.cursor);
  }

  setPlaying(playing) {
    this.playing = playing;
    this.#steps = this.#owed = 0;
    this.refresh();
  }

  setSpeed(speed) {
    this.speed = speed;
    this.refresh();
  }

  /** A player that is out of sight stands still, and asks for nothing. */
  setVisible(visible) {
    this.#visible = visible;
    this.refresh();
  }

  step() {
    this.playing = false;
    this.sweepProgress = null;
    this.#steps += 1;
    this.refresh();
  }

  seek(slot) {
    this.setPlaying(false);
    this.sweepProgress = null;
    this.#show(Math.min(slot, this.furthest));
  }

  refresh() {
    this.#dirty = true;
    this.#wake();
  }

  #slots(seconds) {
    return Math.ceil(seconds * this.speed) + 1;
  }

  #show(slot) {
    this.cursor = Math.max(this.tape.first, Math.min(slot, this.tape.last));
    this.furthest = Math.max(this.furthest, this.cursor);
    this.tape.forget(this.furthest - config.history);
    this.refresh();
  }

  #wake() {
    if (this.#awake) return;
    this.#awake = true;
    requestAnimationFrame((now) => this.#tick(now));
  }

  #tick(now) {
    const seconds = Math.min((now - (this.#lastTick ?? now)) / 1000, LONGEST_TICK);
    const moving = this.#visible && Boolean(this.frame);
    if (moving) {
      this.#advance(seconds);
      this.#feed();
    }
    const dirty = this.#dirty && !this.#yieldsToServer(now);
    const busy = moving && (this.playing || this.#steps > 0 || this.sweepProgress !== null);
    this.#awake = false;
    this.#dirty &&= !dirty;
    this.#lastTick = busy ? now : null;
    if (busy) this.#wake();
    if (!dirty || !moving) return;
    this.#lastDrawing = now;
    for (const watcher of this.#watchers) watcher();
  }

  /** A server that is slow to answer may share this machine, so leave it every other frame. */
  #yieldsToServer(now) {
    return this.playing && this.#replyMs > SLOW_REPLY_MS && now - this.#lastDrawing < 25;
  }

  #advance(seconds) {
    if (this.sweepProgress !== null) {
      const beams = this.frame.pose.batch.antennas;
      const progress = this.sweepProgress + seconds / clamp(beams / this.speed, 1.1, 6);
      this.sweepProgress = progress < 1 ? progress : null;
      this.refresh();
    } else if (this.atEnd && !this.line?.changing) {
      if (this.playing || this.#steps) this.setPlaying(false);
    } else if (this.playing) {
      this.#owed += seconds * this.speed;
      const due = Math.floor(this.#owed);
      this.#owed -= due;
      if (due) this.#show(this.cursor + due);
    } else if (this.#steps && !this.line?.changing && this.cursor < this.tape.last) {
      this.#steps -= 1;
      this.#show(this.cursor + 1);
    }
  }

  #feed() {
    if (!this.line?.idle || this.tape.finished) return;
    const waiting = this.tape.last - this.cursor;
    if (this.playing && waiting < this.#slots(RESERVE)) {
      const asked = performance.now();
      this.line.ask({ type: "pull", count: Math.min(this.#slots(BATCH), config.lookahead - waiting) }).then(() => {
        this.#replyMs += (performance.now() - asked - this.#replyMs) / 4;
        if (this.#visible && !document.hidden) this.#feed(); // or the server idles until the next frame
      });
    } else if (this.#steps > waiting) {
      this.line.ask({ type: "pull", count: this.#steps });
    }
  }
}
