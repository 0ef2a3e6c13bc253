// Explore's figures. A new set is drawn out of sight and then swapped in, so nothing flickers.
import { $, element } from "beamcore/dom.js";

export class Figures {
  #shown = [];
  #waiting = null;
  #drawing = false;

  /** `onPick` hears the number of a chart, and the place in it that was clicked. */
  constructor(onPick) {
    this.onPick = onPick;
  }

  /**
   * Take Bokeh documents, with null for any that is still to come.
   * Of sets that come faster than they draw, only the newest is shown.
   */
  async show(documents) {
    this.#waiting = documents;
    if (this.#drawing) return;
    this.#drawing = true;
    try {
      while (this.#waiting) {
        const next = this.#waiting;
        this.#waiting = null;
        await this.#draw(next);
      }
    } finally {
      this.#drawing = false;
    }
  }

  async #draw(documents) {
    const sheet = element("div", { className: "sheet drawing" });
    $("#figures").append(sheet);
    const views = [];
    const cards = documents.map(() => sheet.appendChild(element("div", { className: "card" })));
    for (const [chart, text] of documents.entries()) {
      if (!text) continue;
      const [view] = await window.Bokeh.embed.embed_item(JSON.parse(text), cards[chart]);
      view.model.on_event("tap", ({ x, y }) => Number.isFinite(x + y) && this.onPick(chart, x, y));
      views.push(view);
    }
    await Promise.all(views.map((view) => view.ready));
    this.#shown.forEach(discard);
    this.#shown = views;
    sheet.classList.remove("drawing");
    while (sheet.previousSibling) sheet.previousSibling.remove();
    $("#figures").classList.remove("stale");
  }
}

function discard(view) {
  const { documents } = window.Bokeh;
  const owner = view.model.document;
  owner.clear();
  documents.splice(documents.indexOf(owner), 1);
}
