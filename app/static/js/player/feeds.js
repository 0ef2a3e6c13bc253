// A feed is a model that a table fills: a data source, a range, an axis or a readout.
import { columnsOf, valuesOf } from "beamcore/columns.js";
import { setHere } from "beamcore/parts.js";

export function feedOf(key, model, plot) {
  const renderers = plot?.figure.renderers.filter(({ data_source }) => data_source === model) ?? [];
  return { key, model, plot, renderers, readout: !plot || key.endsWith("/notes") };
}

export function fill(feed, table, moment) {
  if (feed.renderers.length) return fillSource(feed, table, moment);
  const values = valuesOf(table, 0, moment);
  if ("start" in values) fillRange(feed, table, values);
  else setHere(feed.readout ? feed.model.data : feed.model, values);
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
  plot.panning = !table.stamp;
  chooseLevel(plot);
}

/** The overlay is quick to paint but not clipped, so data that may leave the frame come off it. */
export function chooseLevel({ zoomed, panning, moving }) {
  const level = zoomed || panning ? "glyph" : "overlay";
  for (const renderer of moving) setHere(renderer, { level });
}

function themeOf({ card, figure }) {
  const style = getComputedStyle(card);
  sizeType(figure, parseFloat(style.fontSize));
  const colours = {};

  function colourOf(tone) {
    colours[tone] ??= style.getPropertyValue(`--${tone}`);
    return colours[tone];
  }

  return { colourOf, boldness: Number(style.getPropertyValue("--boldness")) };
}

/** Put each size that was declared in ems into pixels, since to Bokeh an em is always 13. */
function sizeType(figure, em) {
  for (const model of figure.references()) {
    model.asDeclared ??= model.attributes;
    for (const [name, declared] of Object.entries(model.asDeclared)) {
      if (!name.endsWith("font_size")) continue;
      const size = declared.value ?? declared; // a glyph's is wrapped, as it could be a column
      if (!/em$/.test(size)) continue;
      const pixels = `${parseFloat(size) * em}px`;
      setHere(model, { [name]: declared.value ? { ...declared, value: pixels } : pixels });
    }
  }
}
