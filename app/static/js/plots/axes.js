// A framed, labelled rectangle, and the map from data to it.
import { short, whole } from "beamcore/format.js";

export const MARGIN = { left: 56, right: 16, bottom: 39 };
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** The least of 1, 2 and 5 times a power of ten that is at least `value`. */
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((multiple) => multiple * power >= value * (1 - 1e-9));
}

function ticksOf({ low, high, log, ticks }, most) {
  if (ticks) return ticks;
  const [from, to] = log ? [Math.log10(low), Math.log10(high)] : [low, high];
  const step = Math.max(roundUp((to - from) / most), log ? 1 : 0);
  const found = [];
  for (let k = Math.ceil(from / step - 1e-9); k * step <= to + 1e-9; k++) found.push(k * step);
  return log ? found.map((power) => 10 ** power) : found;
}

function tickLabel(value, { log, suffix = "" }) {
  if (!log || (value >= 0.01 && value <= 1e4)) return (Math.abs(value) >= 100 ? whole : short)(value) + suffix;
  const power = String(Math.round(Math.log10(value)));
  return `10${[...power].map((digit) => RAISED[digit] ?? "⁻").join("")}`;
}

function scaleOf({ low, high, log }, from, to) {
  const warp = log ? Math.log : (value) => value;
  const slope = (to - from) / (warp(high) - warp(low));
  return (value) => from + slope * (warp(value) - warp(low));
}

export class Axes {
  /** `x` and `y` each have `low`, `high` and `label`, and may have `ticks`, `log` and `suffix`. */
  constructor(pen, x, y, headroom = 5) {
    Object.assign(this, { pen, left: MARGIN.left, right: pen.width - MARGIN.right });
    Object.assign(this, { top: pen.top + headroom, bottom: pen.height - MARGIN.bottom });
    const { left, right, top, bottom } = this;
    this.X = scaleOf(x, left, right);
    this.Y = scaleOf(y, bottom, top);
    const hairline = 1 / Math.min(pen.pixelsPerUnit, 1.5);
    for (const tick of ticksOf(x, Math.max((right - left) / 60, 2))) {
      pen.box(this.X(tick), top, hairline, bottom - top, pen.look.grid);
      const label = tickLabel(tick, x);
      if (this.X(tick) + pen.measure(label) / 2 < pen.width) pen.text(label, this.X(tick), bottom + 12);
    }
    for (const tick of ticksOf(y, Math.max((bottom - top) / 24, 2))) {
      pen.box(left, this.Y(tick), right - left, hairline, pen.look.grid);
      pen.text(tickLabel(tick, y), left - 6, this.Y(tick), { align: "right" });
    }
    pen.box(left, bottom, right - left, hairline, pen.look.edge);
    pen.text(x.label, (left + right) / 2, bottom + 29, { colour: pen.look.ink });
    pen.text(y.label, 13, (top + bottom) / 2, { colour: pen.look.ink, turned: true });
  }

  /** Draw with everything outside the frame cut off. */
  inside(draw) {
    const { context } = this.pen;
    context.save();
    this.pen.path((path) => path.rect(this.left, this.top - 2, this.right - this.left + 1, this.bottom - this.top + 4));
    context.clip();
    draw();
    context.restore();
    this.pen.font = null;
  }
}
