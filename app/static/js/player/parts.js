// Finding one dashboard's models, by their tags, and its elements.

export class Parts {
  #found = new Map();

  /** `signal` tells when the dashboard has left the page. */
  constructor(model, el, signal) {
    Object.assign(this, { model, signal, el, root: el });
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

  /** Listen for events on, or within, the elements that match a selector. */
  on(type, selector, listener, target = this.root) {
    const hear = (event) => {
      const element = event.composedPath().find((node) => node.matches?.(selector));
      if (element) listener(event, element);
    };
    target.addEventListener(type, hear, { signal: this.signal, capture: true });
  }

  /** The matching elements, through every shadow root. */
  *all(selector, within = this.root) {
    for (const element of within.shadowRoot?.querySelectorAll("*") ?? []) {
      if (element.matches(selector)) yield element;
      yield* this.all(selector, element);
    }
  }
}

/** Change a model in this browser alone. */
export const setHere = (model, values) => model.setv(values, { sync: false });

/** The text that Python put in a style variable. */
export const wordsOf = (node, name) => JSON.parse(getComputedStyle(node).getPropertyValue(`--${name}`) || '""');
