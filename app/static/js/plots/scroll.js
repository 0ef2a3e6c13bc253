// A plot over the recent slots, with its marks.
//
// Stroking long dashed lines is what costs most on a machine with no GPU. So the window is cut
// into stretches, and each is drawn once onto a tile that then only moves.
import { Axes, MARGIN } from "beamcore/plots/axes.js";

const STRETCHES = 10;
const TILE_PADDING = 6;

/** Slow playback gets a short window, in which single slots can be told apart. */
function windowFor(speed) {
  if (speed <= 5) return 60;
  if (speed <= 20) return 150;
  return speed <= 60 ? 400 : speed <= 250 ? 1000 : 2000;
}

/** Some successive frames, and a pen to draw them with. */
class Stretch {
  constructor(pen, axes, frames) {
    Object.assign(this, { pen, axes, frames });
  }

  /** `valueOf` takes a batch and an index in it. Where it gives no number, the line breaks. */
  line(valueOf) {
    const { X, Y } = this.axes;
    return this.pen.path((path) => {
      let joined = false;
      for (const { slot, batch, i } of this.frames) {
        const value = valueOf(batch, i);
        if (Number.isFinite(value)) path[joined ? "lineTo" : "moveTo"](X(slot), Y(value));
        joined = Number.isFinite(value);
      }
    });
  }

  /** `edgesOf` gives a band's lower and upper value, or nothing. */
  band(edgesOf) {
    const { X, Y } = this.axes;
    const edges = this.frames.map(({ slot, batch, i }) => [X(slot), edgesOf(batch, i)]).filter(([, pair]) => pair);
    const [lower, upper] = [0, 1].map((side) => edges.map(([x, pair]) => [x, Y(pair[side])]));
    return this.pen.line(...lower.flat(), ...upper.reverse().flat());
  }
}

export class Scroll {
  constructor(pen, { tape, frame, speed }) {
    Object.assign(this, { pen, tape, frame, span: windowFor(speed) });
    const pixelsPerSlot = ((pen.width - MARGIN.left - MARGIN.right) * pen.pixelsPerUnit) / this.span;
    // Whole pixels, so that the tiles are copied and never blurred.
    this.low = Math.ceil(Math.max(frame.slot - this.span, 0) * pixelsPerSlot) / pixelsPerSlot;
    this.visible = tape.between(Math.floor(this.low), frame.slot);
  }

  /** `paint` draws one stretch. `style` must change whenever it would draw the same slots otherwise. */
  draw(y, style, paint) {
    const { pen, span, low } = this;
    this.axes = new Axes(pen, { low, high: low + span, label: "Time (slots)" }, y, 8);
    const { theme, weight } = pen.look;
    const signature = [style, span, y.low, y.high, pen.width, pen.height, pen.top, pen.pixelsPerUnit, theme, weight].join();
    const length = span / STRETCHES;
    this.axes.inside(() => {
      this.#drawBlockages();
      for (let start = length * Math.floor(low / length); start < this.frame.slot; start += length) {
        const frames = this.tape.between(start, Math.min(start + length, this.frame.slot));
        if (frames.length > length) this.#drawTile(frames, y.label, signature, paint);
        else paint(new Stretch(pen, this.axes, frames));
      }
      this.#drawMarks();
    });
  }

  #drawTile(frames, plot, signature, paint) {
    const { pen, axes } = this;
    const last = frames.at(-1);
    const left = axes.X(frames[0].slot) - TILE_PADDING;
    const tiles = (last.tiles ??= {});
    if (tiles[plot]?.signature !== signature) {
      const layer = pen.layer(left, axes.X(last.slot) + TILE_PADDING);
      paint(new Stretch(layer, axes, frames));
      tiles[plot] = { signature, layer };
    }
    pen.place(tiles[plot].layer, left);
  }

  #drawBlockages() {
    const { X, top, bottom } = this.axes;
    let start = null;
    for (const { slot, batch, i } of this.visible) {
      if (batch.blocked.at(i)) start ??= slot - 1;
      if (start === null || (batch.blocked.at(i) && slot < this.frame.slot)) continue;
      this.pen.box(X(start), top, X(slot) - X(start), bottom - top, this.pen.look.bad, 0.1);
      if (X(slot) - X(start) > 50) this.pen.text("Blocked", (X(start) + X(slot)) / 2, top + 26);
      start = null;
    }
  }

  /** Newest first, so that where labels would collide the older one yields. */
  #drawMarks() {
    const { pen } = this;
    const { X, top, bottom, right } = this.axes;
    let free = right;
    for (const { slot, mark } of this.visible.filter((frame) => frame.mark).reverse()) {
      pen.line(X(slot), top, X(slot), bottom).stroke({ colour: pen.look.faint, dash: [2, 2] });
      const end = Math.min(X(slot) + 5 + pen.measure(mark), right - 3);
      if (end > free) continue;
      free = end - 8 - pen.text(mark, end, bottom - 10, { align: "right", backed: true, colour: pen.look.ink });
    }
  }
}
