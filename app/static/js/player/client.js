// The client that asks the server for slots. One request is out at a time, so replies never cross.
import { clamp } from "beamcore/numbers.js";

/** In seconds of playback: ask for a batch when less than the reserve is left. */
const RESERVE = 1.5;
const BATCH = 2;
const AFTER_A_CHANGE = 0.3;
const REPEAT_MS = 1000;

export class Client {
  /** The request that awaits its reply, and the one that is to follow it. */
  #out = null;
  #next = null;

  constructor(model, clock) {
    this.model = model;
    this.clock = clock;
    model.on("change_pending", () => this.#answerChange());
    model.on("batches", () => this.#onReply());
    const blank = !clock.buffer.frames[0]?.batch.restart;
    const [address] = location.href.split(/[?#]/);
    this.#ask({ gestures: [], blank, address });
  }

  get idle() {
    return !this.#out && !this.#next;
  }

  /** Whether a change is on its way that will replace the slots not yet shown. */
  get changing() {
    return Boolean(this.#next || this.#out?.gestures || this.model.change_pending);
  }

  /**
   * Tell the server the slot on screen, and perhaps a gesture. Of a drag, the newest goes.
   * The promise is kept when the server has answered.
   */
  send(gesture) {
    this.#next ??= { gestures: [], onReply: [] };
    const { gestures, onReply } = this.#next;
    if (gesture?.held && gestures.at(-1)?.held) gestures.pop();
    if (gesture) gestures.push(gesture);
    if (!this.#out) this.#ask(this.#next);
    return new Promise((done) => onReply.push(done));
  }

  /** Ask for more slots, if few are left. */
  refill() {
    const { buffer, cursor, playing, steps, speed } = this.clock;
    const ahead = buffer.last - cursor;
    // A small batch comes sooner, which matters when few slots are left.
    const batch = clamp(2 * ahead, Math.ceil(AFTER_A_CHANGE * speed), BATCH * speed);
    let wanted = 0;
    if (playing && ahead <= RESERVE * speed) wanted = batch;
    else if (steps > ahead) wanted = steps;
    const count = Math.min(wanted, this.model.lookahead - ahead);
    if (count > 0 && this.idle && !buffer.latest?.finished) this.#ask({ count });
    else if (this.idle && cursor < this.clock.furthest) this.#review();
  }

  /** Slots near the one on screen may have been drawn with another focus, pin or speed. */
  #review() {
    const { buffer, cursor, furthest, speed } = this.clock;
    const { view } = buffer.latest;
    const reach = Math.ceil(RESERVE * speed);
    const ahead = buffer.between(cursor, Math.min(cursor + reach, furthest));
    const stale = [...ahead, ...buffer.between(cursor - reach, cursor)]
      .find(({ after }) => after.batch.view !== view && after.reviewAsked !== view);
    if (!stale) return;
    stale.after.reviewAsked = view; // the server may no longer reach that far back
    this.#ask({ review: stale.slot, count: BATCH * speed });
  }

  /** Any request names the slot on screen, so one that is already out may do. */
  #answerChange() {
    if (!this.model.change_pending) return;
    if (this.#out) this.#out.gestures ??= [];
    else this.send();
  }

  #onReply() {
    this.#out?.onReply?.forEach((done) => done());
    this.#out = null;
    this.clock.receive(this.model.batches);
    // To wait for the next animation frame would leave the server idle.
    if (this.#next || this.model.change_pending) this.send();
    else if (!document.hidden && this.clock.inSight) this.refill();
  }

  #ask(request) {
    const { cursor: slot, furthest, playing, waiting, speed } = this.clock;
    this.#out = request;
    this.#next = null;
    const { onReply: _, ...asked } = request;
    const lead = playing && !waiting ? Math.ceil(AFTER_A_CHANGE * speed) : 0;
    const message = { count: 0, ...asked, slot, furthest, lead };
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
