// The line to the server. One request is out at a time, so replies can never cross.

/** In seconds of playback: ask for a batch when less than the reserve is left. */
const RESERVE = 1.5;
const BATCH = 2;
const AFTER_A_CHANGE = 0.3;
const REPEAT_MS = 1000;

export class Line {
  #out = null;
  #next = null;

  constructor(model, clock) {
    Object.assign(this, { model, clock });
    model.on("pokes", () => this.send());
    model.on("batches", () => {
      this.#out = null;
      clock.receive(model.batches);
      if (this.#next) this.send();
      else if (!document.hidden && clock.inSight) this.feed(); // or the server idles until the next frame
    });
    this.#ask({ gestures: [], blank: !clock.tape.frames[0]?.batch.restart, address: location.href.split(/[?#]/)[0] });
  }

  get idle() {
    return !this.#out && !this.#next;
  }

  /** Whether a change is on its way that will replace the slots not yet shown. */
  get changing() {
    return Boolean(this.#next || this.#out?.gestures);
  }

  /** Tell the server the slot on screen, and perhaps of a gesture. Of a drag, only the newest goes. */
  send(gesture) {
    const { gestures } = (this.#next ??= { gestures: [] });
    if (gesture?.held && gestures.at(-1)?.held) gestures.pop();
    if (gesture) gestures.push(gesture);
    if (!this.#out) this.#ask(this.#next);
  }

  /** Ask for more slots, if few are left. */
  feed() {
    const { tape, cursor, playing, steps, speed } = this.clock;
    const waiting = tape.last - cursor;
    const wanted = playing && waiting <= RESERVE * speed ? BATCH * speed : steps > waiting ? steps : 0;
    const count = Math.min(wanted, this.model.lookahead - waiting);
    if (count > 0 && this.idle && !tape.latest?.finished) this.#ask({ count });
  }

  #ask(request) {
    const { cursor: slot, furthest, playing, speed } = this.clock;
    [this.#out, this.#next] = [request, null];
    const lead = playing ? Math.ceil(AFTER_A_CHANGE * speed) : 0;
    const message = { count: 0, ...request, slot, furthest, lead };
    if (this.model.served) this.model.send_msg(message);
    else this.#insist(request, { ...message, id: Math.random() });
  }

  /** In a notebook, Panel drops a message that travels with its echo of a changed layout. */
  #insist(request, message, delay = REPEAT_MS) {
    if (request !== this.#out || this.clock.ended.aborted) return;
    this.model.send_msg(message);
    setTimeout(() => this.#insist(request, message, 2 * delay), delay);
  }
}
