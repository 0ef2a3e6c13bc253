// The line to the server. One request is out at a time, so replies can never cross.

export class Line {
  #model = null;
  #queue = [];
  #pending = null;
  #listeners = [];

  /** `stamp` gives what each change to the run must carry, as of the moment it is sent. */
  constructor(stamp, onLost) {
    this.stamp = stamp;
    const connect = () => {
      this.#model = window.beamcoreModel;
      this.#model.on("msg:custom", (message) => this.#receive(message));
      window.Bokeh.documents[0].on_event("connection_lost", () => {
        this.#model = null;
        onLost();
      });
      this.#flush();
    };
    if (window.beamcoreModel) connect();
    else addEventListener("beamcore:connected", connect, { once: true });
  }

  /** Whether nothing is waiting for a reply. */
  get idle() {
    return !this.#pending && !this.#queue.length;
  }

  /** Whether a change is on its way that will replace the slots not yet shown. */
  get changing() {
    return [this.#pending, ...this.#queue].some((item) => item?.changesRun);
  }

  /** Call `listener` with the value of `key` in each message that has it. */
  on(key, listener) {
    this.#listeners.push([key, listener]);
  }

  /** Send a request that leaves the run alone. Resolves with the reply. */
  ask(request) {
    return this.#enqueue({ request });
  }

  /** Change the run at the slot on screen. `merge` may fold this into a waiting one of its type. */
  change(request, merge) {
    const last = this.#queue.at(-1);
    const merged = last?.request.type === request.type && merge?.(last.request, request);
    if (!merged) return this.#enqueue({ request, changesRun: true });
    last.request = merged;
    return last.reply;
  }

  /** The requests that have not been answered yet. */
  get unanswered() {
    return [this.#pending, ...this.#queue].filter(Boolean).map((item) => item.request);
  }

  #enqueue(item) {
    item.reply = new Promise((resolve) => (item.resolve = resolve));
    this.#queue.push(item);
    this.#flush();
    return item.reply;
  }

  #flush() {
    if (this.#pending || !this.#model || !this.#queue.length) return;
    this.#pending = this.#queue.shift();
    const { request, changesRun } = this.#pending;
    this.#model.send_msg(changesRun ? { ...this.stamp(), ...request } : request);
  }

  #receive(message) {
    const answered = message.reply ? this.#pending : null;
    if (answered) this.#pending = null;
    // Listeners may queue requests, and those must see all of this message first.
    const model = this.#model;
    this.#model = null;
    try {
      for (const [key, listener] of this.#listeners) if (key in message) listener(message[key]);
    } finally {
      this.#model = model;
      answered?.resolve(message);
      this.#flush();
    }
  }
}
