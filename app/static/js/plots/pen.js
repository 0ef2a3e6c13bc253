// Drawing on a canvas in the page's colours. Sizes are in units that grow with the page's type.
import { config } from "beamcore/dom.js";

const COLOURS = ["paper", "ink", "faint", "edge", "grid", "accent", "good", "warn", "bad"];

/** The colours and type of the page as it now is. */
export function currentLook() {
  const root = document.documentElement;
  const style = getComputedStyle(root);
  return {
    ...Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`).trim()])),
    theme: root.dataset.theme ?? "light",
    family: style.fontFamily,
    unit: parseFloat(style.fontSize) / 14,
    weight: root.classList.contains("presenter") ? 1.35 : 1,
  };
}

export class Pen {
  /** `pixelsPerUnit` maps the canvas to a drawing of `width` by `height` units. */
  constructor(canvas, look, pixelsPerUnit) {
    this.context = canvas.getContext("2d", { alpha: false });
    this.look = look;
    this.pixelsPerUnit = pixelsPerUnit;
    this.width = canvas.width / pixelsPerUnit;
    this.height = canvas.height / pixelsPerUnit;
    /** The first line that is still free. Titles and keys push it down. */
    this.top = 0;
    this.context.setTransform(pixelsPerUnit, 0, 0, pixelsPerUnit, 0, 0);
    this.context.lineJoin = "bevel";
    this.box(0, 0, this.width, this.height, look.paper);
  }

  /** A pen like this one, on a clear canvas that covers the drawing from `left` to `right`. */
  layer(left, right) {
    const scale = this.pixelsPerUnit;
    const size = { width: Math.ceil((right - left) * scale), height: this.context.canvas.height };
    const context = Object.assign(document.createElement("canvas"), size).getContext("2d");
    context.setTransform(scale, 0, 0, scale, -Math.round(left * scale), 0);
    context.lineJoin = this.context.lineJoin;
    return Object.assign(Object.create(Pen.prototype), this, { context });
  }

  /** Copy a layer in, pixel for pixel. */
  place(layer, left) {
    const { context } = this;
    context.save();
    context.resetTransform();
    context.globalAlpha = 1;
    context.drawImage(layer.context.canvas, Math.round(left * this.pixelsPerUnit), 0);
    context.restore();
  }

  /** The width of a line of one pixel, which draws several times faster than any wider one. */
  get hairline() {
    return this.look.weight > 1 ? 1 : Math.max(1 / this.pixelsPerUnit, 0.5);
  }

  styleOf(tracker) {
    const { dash, [this.look.theme]: colour } = config.trackers[tracker];
    return { colour, dash };
  }

  /** Start a path, which `build` makes with the canvas's own commands. */
  path(build) {
    this.context.beginPath();
    build(this.context);
    return this;
  }

  line(...coordinates) {
    return this.path((path) => {
      for (let i = 0; i < coordinates.length; i += 2) path.lineTo(coordinates[i], coordinates[i + 1]);
    });
  }

  circle(x, y, radius) {
    return this.path((path) => path.arc(x, y, radius, 0, 2 * Math.PI));
  }

  stroke({ colour, width = 1, dash = [], alpha = 1 }) {
    const lineWidth = width * this.look.weight;
    Object.assign(this.context, { strokeStyle: colour, lineWidth, globalAlpha: alpha });
    this.context.setLineDash(dash.map((length) => length * Math.max(lineWidth, 1.5)));
    this.context.stroke();
    return this;
  }

  fill(colour, alpha = 1) {
    Object.assign(this.context, { fillStyle: colour, globalAlpha: alpha });
    this.context.fill();
    return this;
  }

  box(x, y, width, height, colour, alpha = 1) {
    Object.assign(this.context, { fillStyle: colour, globalAlpha: alpha });
    this.context.fillRect(x, y, width, height);
  }

  arrow(x, y, length, colour) {
    const head = Math.sign(length) * Math.min(9, Math.abs(length));
    this.line(x, y, x + length - head, y).stroke({ colour, width: 2.5 });
    this.line(x + length, y, x + length - head, y - 5, x + length - head, y + 5).fill(colour);
  }

  measure(text, { size = 12.5, bold = false } = {}) {
    const font = `${bold ? 600 : 400} ${size}px ${this.look.family}`;
    if (font !== this.font) this.context.font = this.font = font;
    return this.context.measureText(text).width;
  }

  /** `backed` text gets a patch of paper under it. Gives the text's width. */
  text(text, x, y, { colour = this.look.faint, align = "center", backed = false, turned = false, ...font } = {}) {
    const { context } = this;
    const width = this.measure(text, font);
    const left = -width * { left: 0, center: 0.5, right: 1 }[align];
    context.save();
    context.translate(x, y);
    if (turned) context.rotate(-Math.PI / 2);
    if (backed) this.box(left - 3, -8, width + 6, 16, this.look.paper, 0.85);
    Object.assign(context, { fillStyle: colour, globalAlpha: 1, textBaseline: "middle" });
    context.fillText(text, left, 0);
    context.restore();
    return width;
  }

  /** `text`, cut short if it is wider than `room`. */
  fitted(text, room) {
    const width = this.measure(text);
    return width <= room ? text : `${text.slice(0, Math.max(Math.floor((text.length * room) / width) - 2, 0))}…`;
  }

  /** A key across the top. Each entry has a `label`, and a line's style or a `glyph` to draw. */
  key(entries) {
    let x = 12;
    for (const { label, glyph, ...style } of entries) {
      const sample = glyph ? 11 : 22;
      const width = sample + 5 + this.measure(label);
      if (x > 12 && x + width > this.width - 6) [x, this.top] = [12, this.top + 17];
      const y = this.top + 8;
      if (glyph) glyph(x + sample / 2, y);
      else this.line(x, y, x + sample, y).stroke({ width: 2, ...style });
      this.text(this.fitted(label, this.width - x - sample - 11), x + sample + 5, y, { align: "left" });
      x += width + 13;
    }
    if (entries.length) this.top += 17;
  }

  trackerKey(names) {
    return names.map((name) => ({ label: config.trackers[name].label, ...this.styleOf(name) }));
  }
}
