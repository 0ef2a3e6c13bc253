// One tooltip for all plots. It reads every line at one place, as `Plot.hover` has declared.
import { Bubble, element } from "beamcore/bubble.js";
import { clamp, entry } from "beamcore/numbers.js";
import { anglesAt, levelsOf } from "beamcore/sky.js";
import { timeUnitOf } from "beamcore/text.js";

export function attachTooltip(parts, clock, display) {
  const bubble = new Bubble(parts, "tip");
  const rule = parts.el.appendChild(element("div", "hairline"));
  let pointer = null;

  function show() {
    const content = pointer && read(pointer, clock, display);
    rule.hidden = !content?.rule;
    if (!content) return bubble.hide();
    const heading = element("h2", "", content.heading);
    bubble.showBeside(pointer.x, pointer.y, heading, ...content.rows.map(rowOf));
    if (!content.rule) return;
    const home = parts.el.getBoundingClientRect();
    const { x, top, height } = content.rule;
    rule.style.translate = `${x - home.left}px ${top - home.top}px`;
    rule.style.height = `${height}px`;
  }

  function follow(event) {
    const path = event.composedPath();
    const plot = [...display.plots.values()].find(({ view }) => path.includes(view.el));
    const dragging = event.type === "pointermove" && event.buttons;
    if (!plot && !pointer) return;
    pointer = plot && !dragging ? { plot, x: event.clientX, y: event.clientY } : null;
    // A finger stays where it tapped, which may be a tool that is about to move the plot under it.
    if (pointer && event.pointerType === "touch" && !read(pointer, clock, display)) pointer = null;
    show();
  }

  function leave() {
    pointer = null;
    show();
  }

  parts.onPage("pointermove pointerdown", follow);
  parts.root.addEventListener("pointerleave", ({ pointerType }) => {
    if (pointerType === "mouse") leave();
  });
  addEventListener("scroll", leave, { signal: parts.signal, capture: true });
  display.textWriters.push(() => {
    if (pointer) show();
  });
  leave();
}

/** The heading and the rows for a place on the screen, or nothing if there is no line to read. */
function read({ plot, x, y }, clock, display) {
  const { left, top } = plot.view.el.getBoundingClientRect();
  const { frame } = plot.view;
  const at = { x: x - left, y: y - top };
  const renderers = plot.figure.renderers.filter(({ tags }) => tags[0]?.tips);
  if (!display.shown.includes(plot.name) || !frame.bbox.contains(at.x, at.y)) return null;
  const sky = display.bindings.find((binding) =>
    binding.plot === plot && binding.renderers[0]?.tags[0]?.sky
  );
  if (sky) return readSky(sky, frame.x_scale.invert(at.x), frame.y_scale.invert(at.y));
  if (!renderers.length) return null;
  const [place, value] = renderers[0].tags[0].tips;
  if (place.column !== "ago") return readCurves(renderers, frame, at, place, value);
  const ago = Math.min(Math.round(frame.x_scale.invert(at.x)), 0);
  const key = display.keyOf(
    display.bindings.find(({ model }) => model === renderers[0].data_source),
  );
  const content = readSlot(clock, ago, key, frame.y_scale.invert(at.y), value);
  const rule = { x: left + frame.x_scale.compute(ago), top: top + frame.bbox.top };
  return content && { ...content, rule: { ...rule, height: frame.bbox.height } };
}

/** From the tables, which are finer than the picture's pixels. */
function readSky({ table, i }, u, v) {
  const surface = table?.pieces[0]?.image?.surface;
  const [level] = surface ? levelsOf(surface, i, [u], [v]) : [];
  if (!Number.isFinite(level)) return null;
  const { azimuth, elevation } = anglesAt(u, v, surface.tilt_deg);
  const row = (name, number, unit) => ({ name, text: digitsOf(number, { digits: 1 }) + unit });
  const rows = [row("Azimuth", azimuth, "°"), row("Elevation", elevation, "°")];
  return { heading: `Gain ${digitsOf(level, { digits: 1 })} dB`, rows };
}

/** From the buffer, since a line as it is drawn may leave slots out. */
function readSlot({ buffer, cursor, frame }, ago, key, height, tip) {
  const [then] = buffer.between(cursor + ago, cursor + ago);
  const piece = then?.batch.tables[key]?.pieces[0];
  if (!piece) return null;
  const drawn = entry(piece.value.values, then.i);
  // A plot may draw its lines at heights that are not their values, and may draw their means.
  const shown = piece.true_values ? entry(piece.true_values, then.i) : drawn;
  const raw = piece.raw ? entry(piece.raw, then.i) : shown;
  // The slot on screen says which lines are drawn, and which of them are not smoothed.
  const now = frame.after.batch.tables[key].pieces[0];
  const rows = piece.name.flatMap((name, k) => {
    const row = now.name.indexOf(name);
    if (row < 0 || then.slot < now.value.since[row]) return [];
    const isRaw = now.value.raw_rows.includes(row);
    const own = format(raw[k], tip);
    const mean = digitsOf(isRaw ? raw[k] : shown[k], tip);
    const text = mean === digitsOf(raw[k], tip) ? own : `(mean ${mean}) ${own}`;
    return {
      name,
      text,
      colour: `var(--${piece.colour[k]})`,
      distance: Math.abs((isRaw ? raw : drawn)[k] - height),
    };
  });
  const heading = `${timeUnitOf(then)} ${then.slot.toLocaleString("en-US")}`;
  return {
    heading,
    rows: marked(rows.filter(({ distance }) => Number.isFinite(distance)).reverse()),
  };
}

/** The place is that of the point nearest to the pointer, on any line. */
function readCurves(renderers, frame, at, place, value) {
  const lines = renderers.flatMap((renderer) => linesOf(renderer, place, value));
  for (const line of lines) Object.assign(line, nearestPoint(line, frame, at));
  const pointed = marked(lines).find((line) => line.pointed);
  if (!Number.isFinite(pointed?.distance)) return null;
  const where = pointed.places[pointed.index];
  const rows = lines.flatMap((line) => {
    const number = line.pointed ? line.values[line.index] : valueAt(line, where);
    return Number.isFinite(number) ? [{ ...line, text: format(number, value) }] : [];
  });
  return { heading: `${place.label} ${format(where, place)}`, rows };
}

function linesOf({ glyph, data_source: { data } }, place, value) {
  const lines = data.name.map((name, row) => ({
    name: typeof name === "string" ? name : value.label,
    colour: data.colour?.[row],
    xs: data[glyph.xs.field][row],
    ys: data[glyph.ys.field][row],
    places: data[place.column][row],
    values: data[value.column][row],
  }));
  return lines.filter(({ name, values }) => name && values?.length);
}

/** Of points that are equally near, the first. A line's pieces count, not only their ends. */
function nearestPoint({ xs, ys, places }, { x_scale, y_scale }, at) {
  const [across, down] = [x_scale.v_compute(xs), y_scale.v_compute(ys)];
  let best = { distance: Infinity, index: 0 };
  for (let k = 0; k + 1 < across.length; k++) {
    const [dx, dy] = [across[k + 1] - across[k], down[k + 1] - down[k]];
    const [px, py] = [at.x - across[k], at.y - down[k]];
    const projection = (px * dx + py * dy) / (dx * dx + dy * dy);
    const share = clamp(projection || 0, 0, 1); // a piece of no length gives NaN
    const distance = Math.hypot(px - share * dx, py - share * dy);
    const index = k + Math.round(share);
    if (distance < best.distance && Number.isFinite(places[index])) best = { distance, index };
  }
  return best;
}

function valueAt({ places, values }, where) {
  const k = places.findIndex((place) => place >= where);
  if (k <= 0) return places[0] === where ? values[0] : NaN;
  const share = (where - places[k - 1]) / (places[k] - places[k - 1]);
  return values[k - 1] + share * (values[k] - values[k - 1]);
}

/** Mark the row that is pointed at. Of lines that coincide, it is the first. */
function marked(rows) {
  const least = Math.min(...rows.map(({ distance }) => distance));
  const pointed = rows.find(({ distance }) => distance <= least * 1.001 + 1e-3);
  if (pointed) pointed.pointed = true;
  return rows;
}

function rowOf({ name, text, colour, pointed }) {
  const swatch = element("i", "");
  swatch.style.background = colour ?? "none";
  const cells = [swatch, element("span", "", name), element("span", "", text)];
  return element("p", pointed ? "pointed" : "", ...cells);
}

function digitsOf(number, { digits }) {
  const text = digits === null ? number.toPrecision(3) : number.toFixed(digits);
  return Number(text) ? text.replace("-", "−") : text.replace("-", "");
}

function format(number, tip) {
  return tip.around.join(digitsOf(number, tip));
}
