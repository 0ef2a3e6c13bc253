// Putting the slot on screen into every source, range and readout that has a table in its batch.
import { chooseLevel, feedOf, fill } from "beamcore/feeds.js";
import { attachPointer } from "beamcore/pointer.js";
import { saveSlide } from "beamcore/slide.js";

const NOTHING = { pieces: [], stamp: "nothing" };

export class Stage {
  /** By name: each plot's `figure`, `view`, `card` and `checkbox`, and whether it is `zoomed`. */
  plots = new Map();
  expanded = null;
  /** These write words about the slot on screen, and are called when its picture is. */
  readers = [];
  /** Whether the plots have been filled since the words were last written. */
  #unread = false;
  /** Which of the cards and the transport are on screen. */
  #seen = new Set();
  #sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting) this.#seen.add(target);
      else this.#seen.delete(target);
    }
    this.clock.set({ inSight: this.#seen.size > 0 });
  });

  constructor(clock, parts) {
    this.clock = clock;
    this.parts = parts;
    this.feeds = ["scores", "numbers"].map((key) => feedOf(key, parts.get(key)));
    this.#sight.observe(...parts.all(".transport"));
    addEventListener("resize", () => this.restyle(), { signal: parts.signal });
    clock.watchers.push(() => this.draw());
  }

  get shown() {
    return this.clock.tape.latest?.plots ?? [];
  }

  /** Take colours and line widths afresh from the styles, and paint everything again. */
  restyle() {
    for (const feed of this.feeds) feed.table = null;
    for (const plot of this.plots.values()) {
      plot.theme = null;
      plot.view.request_repaint(); // new data repaint only the overlay
    }
    this.clock.set({});
  }

  /** Show one plot full size. With null, or the one that already is, show them all. */
  expand(chosen) {
    this.expanded = chosen === this.expanded ? null : chosen;
    this.parts.root.toggleAttribute("data-single", Boolean(this.expanded));
    for (const [name, { card }] of this.plots) {
      card.toggleAttribute("data-expanded", name === this.expanded);
    }
    this.restyle();
  }

  /** The key of the table that fills a feed, which the plot's checkbox may have switched. */
  keyOf({ key, plot }) {
    const switched = `${key}:switched`;
    const { tables } = this.clock.frame.pose.batch;
    return plot?.checkbox?.active && switched in tables ? switched : key;
  }

  draw() {
    for (const name of this.shown) {
      if (!this.plots.has(name)) this.#addPlot(name);
    }
    if (this.expanded && !this.shown.includes(this.expanded)) this.expand(null);
    this.#fill(this.feeds.filter(({ readout }) => !readout));
    this.#unread = true;
    // Bokeh paints some frames later. Words wait for that, so that both are of one slot.
    const painting = [...this.plots.values()].some(({ card }) => this.#seen.has(card));
    if (!this.clock.playing || this.clock.sweep || !painting) this.#read();
  }

  #read() {
    if (!this.#unread || !this.clock.frame) return;
    this.#unread = false;
    const isOnShow = (key) => key !== "numbers" || !this.clock.playing;
    this.#fill(this.feeds.filter(({ readout, key }) => readout && isOnShow(key)));
    for (const reader of this.readers) reader();
  }

  #fill(feeds) {
    const { frame: { slot, pose }, sweep, tape, between } = this.clock;
    const { tables, window } = pose.batch;
    const frames = () => tape.between(slot - window, slot);
    const [next] = tape.between(slot + 1, slot + 1);
    for (const feed of feeds) {
      if (!this.#isDue(feed, pose.batch)) continue;
      const key = this.keyOf(feed);
      const ofSweep = sweep?.tables[key];
      const table = ofSweep ?? tables[key] ?? NOTHING;
      const i = ofSweep ? Math.floor(sweep.progress * sweep.count) : pose.i;
      const moment = { key, i, slot, window, frames, next, between, source: feed.model };
      if (isStale(feed, table, i)) fill(feed, table, moment);
      Object.assign(feed, { table, i, batch: pose.batch });
    }
  }

  /** A card off screen is not drawn. It gets its words once a batch, for Tab and screen readers. */
  #isDue(feed, batch) {
    const onScreen = !feed.plot || this.#seen.has(feed.plot.card);
    return onScreen || (feed.readout && feed.batch !== batch);
  }

  #addPlot(name) {
    const models = this.parts.scan();
    const figure = models.get(name);
    const checkbox = models.get(`${name}/switch`);
    const view = figure && window.Bokeh.index.find_one(figure);
    if (!view?.el.isConnected) return this.clock.set({}); // it is still on its way
    const moving = figure.renderers.filter(({ level }) => level === "overlay");
    const plot = { name, figure, view, moving, checkbox, card: view.el.getRootNode().host };
    this.plots.set(name, plot);
    for (const [key, model] of models) {
      if (key.startsWith(`${name}/`) && model !== checkbox) {
        this.feeds.push(feedOf(key, model, plot));
      }
    }
    this.#sight.observe(plot.card);
    checkbox?.properties.active.change.connect(() => this.clock.set({}));
    view.repainted.connect(() => this.#read());
    this.#attachTools(plot);
  }

  #attachTools(plot) {
    const { name, figure, view } = plot;
    const tool = (tag) => figure.toolbar.tools.find(({ tags }) => tags.includes(tag));
    figure.on_event("rangesupdate", () => {
      plot.zoomed = true;
      chooseLevel(plot);
    });
    figure.on_event("reset", () => {
      plot.zoomed = false;
      chooseLevel(plot);
      tool("zoom").active = false;
    });
    tool("expand").do.connect(() => this.expand(name));
    tool("save").do.connect(() => saveSlide(plot, this.clock, () => this.restyle()));
    const { line } = this.clock;
    if (line && view.el.dataset.gesture) attachPointer(this.parts, line, plot, tool("zoom"));
  }
}

/** Whether a feed holds anything other than row `i` of this table. */
function isStale(feed, table, i) {
  if (table.stamp) return table.stamp !== feed.table?.stamp;
  return table.glides || table !== feed.table || i !== feed.i;
}
