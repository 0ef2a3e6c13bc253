// Putting the slot on screen into every source, range and readout that has a table in its batch.
import { columnsOf, valuesOf } from "beamcore/columns.js";
import { attachPointer } from "beamcore/gestures.js";
import { setHere } from "beamcore/parts.js";
import { saveSlide } from "beamcore/slide.js";

const NOTHING = { pieces: [], stamp: "nothing" };

export class Stage {
  /** By name: each plot's `figure`, `view`, `card` and `checkbox`, and whether it is `zoomed`. */
  plots = new Map();
  expanded = null;
  /** These write words about the slot on screen, and are called when its picture is. */
  readers = [];
  #unread = false;
  #seen = new Set();
  #sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) this.#seen[isIntersecting ? "add" : "delete"](target);
    this.clock.set({ inSight: this.#seen.size > 0 });
  });

  constructor(clock, parts) {
    Object.assign(this, { clock, parts, feeds: ["scores", "numbers"].map((key) => feedOf(key, parts.get(key))) });
    this.#sight.observe(...parts.all(".transport"));
    addEventListener("resize", () => this.restyle(), { signal: parts.signal });
    clock.watchers.push(() => this.draw());
  }

  get shown() {
    return this.clock.tape.latest?.plots ?? [];
  }

  /** Take colours and line widths afresh from the styles, and paint everything again. */
  restyle() {
    for (const part of [...this.feeds, ...this.plots.values()]) part.stamp = part.theme = null;
    for (const { view } of this.plots.values()) view.request_repaint(); // new data repaint only the overlay
    this.clock.set({});
  }

  /** Show one plot full size. With null, or the one that already is, show them all. */
  expand(chosen) {
    this.expanded = chosen === this.expanded ? null : chosen;
    this.parts.root.toggleAttribute("data-single", Boolean(this.expanded));
    for (const [name, { card }] of this.plots) card.toggleAttribute("data-expanded", name === this.expanded);
    this.restyle();
  }

  /** The key of the table that fills a feed, which the plot's checkbox may have switched. */
  keyOf({ key, plot }) {
    const switched = `${key}:switched`;
    return plot?.checkbox?.active && switched in this.clock.frame.pose.batch.tables ? switched : key;
  }

  draw() {
    for (const name of this.shown) if (!this.plots.has(name)) this.#addPlot(name);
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
    const hidden = this.clock.playing && "numbers"; // they show only in a pause
    this.#fill(this.feeds.filter(({ readout, key }) => readout && key !== hidden));
    for (const reader of this.readers) reader();
  }

  #fill(feeds) {
    const { frame: { slot, pose }, sweep, tape } = this.clock;
    const { tables, window } = pose.batch;
    const frames = () => tape.between(slot - window, slot);
    for (const feed of feeds) {
      if (feed.plot && !this.#seen.has(feed.plot.card)) continue;
      const key = this.keyOf(feed);
      const table = sweep?.tables[key] ?? tables[key] ?? NOTHING;
      const i = sweep?.tables[key] ? Math.floor(sweep.progress * sweep.count) : pose.i;
      const moment = { key, i, slot, window, frames, source: feed.model };
      if (!table.stamp || table.stamp !== feed.stamp) fill(feed, table, moment);
      feed.stamp = table.stamp;
    }
  }

  #addPlot(name) {
    const [models, { clock }] = [this.parts.scan(), this];
    const [figure, checkbox] = [models.get(name), models.get(`${name}/switch`)];
    const view = figure && window.Bokeh.index.find_one(figure);
    if (!view?.el.isConnected) return clock.set({}); // it is still on its way
    const moving = figure.renderers.filter(({ level }) => level === "overlay");
    const plot = { name, figure, view, moving, checkbox, card: view.el.getRootNode().host };
    this.plots.set(name, plot);
    for (const [key, model] of models) {
      if (key.startsWith(`${name}/`) && model !== checkbox) this.feeds.push(feedOf(key, model, plot));
    }
    this.#sight.observe(plot.card);
    checkbox?.properties.active.change.connect(() => clock.set({}));
    figure.on_event("rangesupdate", () => clip(plot, { zoomed: true }));
    const tool = (tag) => figure.toolbar.tools.find(({ tags }) => tags.includes(tag));
    figure.on_event("reset", () => {
      clip(plot, { zoomed: false });
      tool("zoom").active = false;
    });
    tool("expand").do.connect(() => this.expand(name));
    tool("save").do.connect(() => saveSlide(plot, clock, () => this.restyle()));
    view.repainted.connect(() => this.#read());
    if (clock.line && view.el.dataset.gesture) attachPointer(this.parts, clock.line, plot, tool("zoom"));
  }
}

function feedOf(key, model, plot) {
  const renderers = plot?.figure.renderers.filter(({ data_source }) => data_source === model) ?? [];
  return { key, model, plot, renderers, readout: !plot || key.endsWith("/notes") };
}

function fill({ model, plot, readout, renderers }, table, moment) {
  if (renderers.length) {
    model.setv({ data: columnsOf(table, moment, (plot.theme ??= themeOf(plot))) }, { sync: false, check_eq: false });
    return renderers.forEach((renderer) => setHere(renderer, { visible: model.length > 0 }));
  }
  const values = valuesOf(table, 0, moment);
  if (!("start" in values)) return setHere(readout ? model.data : model, values);
  setHere(model, { reset_start: values.start, reset_end: values.end, ...(!plot.zoomed && values) });
  if (model === plot.figure.x_range) clip(plot, { panning: !table.stamp });
}

/** The overlay is quick to paint but not clipped, so data that may leave the frame come off it. */
function clip(plot, news) {
  const { zoomed, panning, moving } = Object.assign(plot, news);
  for (const renderer of moving) setHere(renderer, { level: zoomed || panning ? "glyph" : "overlay" });
}

/** It also sizes the figure's type, since to Bokeh an em is always 13 pixels. */
function themeOf({ card, figure }) {
  const [style, colours] = [getComputedStyle(card), {}];
  for (const model of figure.references()) {
    for (const [name, size] of Object.entries((model.asDeclared ??= model.attributes))) {
      if (!name.endsWith("font_size") || !/em$/.test(size.value ?? size)) continue;
      const pixels = `${parseFloat(size.value ?? size) * parseFloat(style.fontSize)}px`;
      setHere(model, { [name]: size.value ? { ...size, value: pixels } : pixels });
    }
  }
  const colourOf = (tone) => (colours[tone] ??= style.getPropertyValue(`--${tone}`));
  return { colourOf, boldness: Number(style.getPropertyValue("--boldness")) };
}
