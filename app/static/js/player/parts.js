// Finding one dashboard's models, by their tags, and its elements.

export class Parts {
  #found = new Map();

  /** `signal` tells when the dashboard has left the page. */
  constructor(model, el, signal) {
    this.model = model;
    this.el = el;
    this.signal = signal;
    this.root = el;
    while (!this.root.matches(".beamcore")) this.root = this.root.getRootNode().host;
  }

  /** Every tagged model by its key. Plots are built when first shown, so more can turn up. */
  scan() {
    const prefix = `${this.model.prefix} `;
    for (const model of this.model.document.all_models) {
      const tag = model.tags.find((tag) => tag.startsWith?.(prefix));
      if (tag) this.#found.set(tag.slice(prefix.length), model);
    }
    return this.#found;
  }

  get(key) {
    return this.#found.get(key) ?? this.scan().get(key);
  }

  /** Call `listener` with a widget's property now, and whenever it changes. */
  follow(key, property, listener) {
    const model = this.get(key);
    model.properties[property].change.connect(() => listener(model[property]));
    listener(model[property]);
  }

  /** Listen on, or within, the elements that match a selector. Spaces part the types of event. */
  on(types, selector, listener, target = this.root) {
    const handle = (event) => {
      const element = event.composedPath().find((node) => node.matches?.(selector));
      if (element) listener(event, element);
    };
    for (const type of types.split(" ")) {
      target.addEventListener(type, handle, { signal: this.signal, capture: true });
    }
  }

  /** Listen anywhere on the page, outside this dashboard too. */
  onPage(types, listener) {
    this.on(types, "*", listener, window);
  }

  /** Listen for keys. A dashboard that shares its page gets them only while it has the focus. */
  onKey(listener) {
    this.on("keydown", "*", listener, this.model.own_page ? window : this.root);
  }

  /** The matching elements, through every shadow root. */
  *all(selector, within = this.root) {
    for (const element of within.shadowRoot?.querySelectorAll("*") ?? []) {
      if (element.matches(selector)) yield element;
      if (element.shadowRoot) yield* this.all(selector, element);
    }
  }
}

/** Change a model in this browser alone. */
export const setHere = (model, values) => model.setv(values, { sync: false });

/** The text that Python put in a style variable. */
export function wordsOf(node, name) {
  const json = getComputedStyle(node).getPropertyValue(`--${name}`);
  return json ? JSON.parse(json) : "";
}
