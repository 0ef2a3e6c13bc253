// Putting the slot on screen into every source, range and readout that has a table in its batch.
import { columnsOf, valuesOf } from "beamcore/columns.js";
import { toggleFormatMenu } from "beamcore/format_menu.js";
import { setHere } from "beamcore/parts.js";
import { IMAGE_FORMATS, saveImage } from "beamcore/image.js";
import { attachPointer } from "beamcore/pointer.js";
import { sizeType } from "beamcore/type.js";

const NOTHING = { pieces: [], cache_key: "nothing" };
/** The size of the text in a plot, as `plots/base.py` declares it. */
const LABEL_EM = 0.88;

export class Display {
  /** By name: each plot's `figure`, `view`, `card` and `checkbox`, and whether it is `zoomed`. */
  plots = new Map();
  expanded = null;
  /** These write words about the slot on screen, and are called when its picture is. */
  textWriters = [];
  /** Whether the plots have been filled since the words were last written. */
  #textIsStale = false;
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
    this.bindings = ["scores", "numbers"].map((key) => bindingOf(key, parts.get(key)));
    this.#sight.observe(...parts.all(".transport"));
    addEventListener("resize", () => this.restyle(), { signal: parts.signal });
    clock.watchers.push(() => this.draw());
  }

  get shown() {
    return this.clock.buffer.latest?.plots ?? [];
  }

  /** Take colours and line widths afresh from the styles, and paint everything again. */
  restyle() {
    for (const binding of this.bindings) binding.table = null;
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

  /** The key of the table that fills a binding, which the plot's checkbox may have switched. */
  keyOf({ key, plot }) {
    const switched = `${key}:switched`;
    const { tables } = this.clock.frame.after.batch;
    return plot?.checkbox?.active && switched in tables ? switched : key;
  }

  draw() {
    for (const name of this.shown) {
      if (!this.plots.has(name)) this.#addPlot(name);
    }
    if (this.expanded && !this.shown.includes(this.expanded)) this.expand(null);
    this.#fill(this.bindings.filter(({ readout }) => !readout));
    this.#textIsStale = true;
    // Bokeh paints some frames later. Words wait for that, so that both are of one slot.
    const painting = [...this.plots.values()].some(({ card }) => this.#seen.has(card));
    if (!this.clock.playing || this.clock.sweep || !painting) this.#writeText();
  }

  #writeText() {
    if (!this.#textIsStale || !this.clock.frame) return;
    this.#textIsStale = false;
    const isOnShow = (key) => key !== "numbers" || !this.clock.playing;
    this.#fill(this.bindings.filter(({ readout, key }) => readout && isOnShow(key)));
    for (const write of this.textWriters) write();
  }

  #fill(bindings) {
    const { frame: { slot, after }, sweep, buffer, between } = this.clock;
    const { tables, window } = after.batch;
    const frames = () => buffer.between(slot - window, slot);
    const [next] = buffer.between(slot + 1, slot + 1);
    for (const binding of bindings) {
      if (!this.#isDue(binding, after.batch)) continue;
      const key = this.keyOf(binding);
      const ofSweep = sweep?.tables[key];
      const table = ofSweep ?? tables[key] ?? NOTHING;
      const i = ofSweep ? Math.floor(sweep.progress * sweep.count) : after.i;
      const frame = () => frameOf(binding.plot);
      const moment = { key, i, slot, window, frames, next, between, frame, source: binding.model };
      if (isStale(binding, table, i)) fill(binding, table, moment);
      Object.assign(binding, { table, i, batch: after.batch });
    }
  }

  /** A card off screen is not drawn. It gets its words once a batch, for Tab and screen readers. */
  #isDue(binding, batch) {
    const onScreen = !binding.plot || this.#seen.has(binding.plot.card);
    return onScreen || (binding.readout && binding.batch !== batch);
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
        this.bindings.push(bindingOf(key, model, plot));
      }
    }
    // Ranges come first, since some columns are worked out in pixels.
    this.bindings.sort((a, b) => a.renderers.length - b.renderers.length);
    for (const size of ["inner_width", "inner_height"]) {
      figure.properties[size].change.connect(() => this.#refill(plot));
    }
    this.#sight.observe(plot.card);
    checkbox?.properties.active.change.connect(() => this.clock.set({}));
    view.repainted.connect(() => this.#writeText());
    this.#attachTools(plot);
  }

  #refill(plot) {
    for (const binding of this.bindings) {
      if (binding.plot === plot && binding.renderers.length) binding.table = null;
    }
    this.clock.set({});
  }

  #attachTools(plot) {
    const { name, figure, view } = plot;
    const tool = (tag) => figure.toolbar.tools.find(({ tags }) => tags.includes(tag));
    figure.on_event("rangesupdate", () => {
      plot.zoomed = true;
      chooseLevel(plot);
      this.#refill(plot);
    });
    figure.on_event("reset", () => {
      plot.zoomed = false;
      chooseLevel(plot);
      tool("zoom").active = false;
      this.#refill(plot);
    });
    tool("expand").do.connect(() => this.expand(name));
    tool("save").do.connect(() => {
      const opener = [...this.parts.all("[title^=Save]", view.el)][0];
      const save = (format) => saveImage(plot, format, this.clock, () => this.restyle());
      toggleFormatMenu(plot.card.shadowRoot, opener, IMAGE_FORMATS, save);
    });
    const { client } = this.clock;
    if (client && view.el.dataset.gesture) attachPointer(this.parts, client, plot, tool("zoom"));
  }
}

/** Whether a binding holds anything other than row `i` of this table. */
function isStale(binding, table, i) {
  if (table.cache_key) return table.cache_key !== binding.table?.cache_key;
  return table.glides || table !== binding.table || i !== binding.i;
}

/** A binding is a model that a table fills: a data source, a range, an axis or a readout. */
function bindingOf(key, model, plot) {
  const renderers = plot?.figure.renderers.filter(({ data_source }) => data_source === model) ?? [];
  return { key, model, plot, renderers, readout: !plot || key.endsWith("/notes") };
}

function fill(binding, table, moment) {
  if (binding.renderers.length) return fillSource(binding, table, moment);
  const values = valuesOf(table, 0, moment);
  if ("start" in values) fillRange(binding, table, values);
  else setHere(binding.readout ? binding.model.data : binding.model, values);
}

function fillSource({ model, plot, renderers }, table, moment) {
  plot.theme ??= themeOf(plot);
  model.setv({ data: columnsOf(table, moment, plot.theme) }, { sync: false, check_eq: false });
  for (const renderer of renderers) setHere(renderer, { visible: model.length > 0 });
}

/** A zoomed plot stays where it is, and takes the range up when it is reset. */
function fillRange({ model, plot }, table, ends) {
  const atReset = { reset_start: ends.start, reset_end: ends.end };
  setHere(model, plot.zoomed ? atReset : { ...atReset, ...ends });
  if (model !== plot.figure.x_range) return;
  plot.panning = !table.cache_key;
  chooseLevel(plot);
}

/** The overlay is quick to paint but not clipped, so data that may leave the frame come off it. */
function chooseLevel({ zoomed, panning, moving }) {
  const level = zoomed || panning ? "glyph" : "overlay";
  for (const renderer of moving) setHere(renderer, { level });
}

/** A plot's frame: where it starts, its pixels to a unit each way, its height, and its type. */
function frameOf({ figure: { x_range, y_range }, view, theme: { em, font } }) {
  const { width, height } = view.frame.bbox;
  const [across, up] = [width / x_range.span, height / y_range.span];
  return { left: x_range.start, across, up, height, em, font };
}

function themeOf({ card, figure }) {
  const style = getComputedStyle(card);
  sizeType(figure, "em", parseFloat(style.fontSize)); // to Bokeh, an em is always 13 pixels
  const colours = {};

  function colourOf(name) {
    colours[name] ??= style.getPropertyValue(`--${name}`);
    return colours[name];
  }

  const em = LABEL_EM * parseFloat(style.fontSize);
  const boldness = Number(style.getPropertyValue("--boldness"));
  return { colourOf, boldness, em, font: `${em}px ${style.fontFamily}` };
}
