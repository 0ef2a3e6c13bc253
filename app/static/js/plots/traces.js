// The angle and the rate, scrolling over the recent slots.
import { Axes, roundUp } from "beamcore/plots/axes.js";

/** Lines start afresh at multiples of this slot, so that their dashes scroll with them. */
const STRETCH = 100;

/** Slow playback gets a short window, in which single slots can be told apart. */
function windowFor(speed) {
  if (speed <= 5) return 60;
  if (speed <= 20) return 150;
  return speed <= 60 ? 400 : speed <= 250 ? 1000 : 2000;
}

class Scroll {
  constructor(pen, { tape, frame, speed }) {
    this.pen = pen;
    this.frame = frame;
    this.low = Math.max(frame.slot - windowFor(speed), 0);
    this.high = this.low + windowFor(speed);
    this.frames = tape.between(STRETCH * Math.floor(this.low / STRETCH), frame.slot);
    this.visible = this.frames.filter(({ slot }) => slot >= this.low);
    const { trackers, focus } = frame.pose.batch;
    this.names = Object.keys(trackers);
    /** Back to front, with the tracker in focus on top. */
    this.order = this.names.toReversed().sort((a, b) => (a === focus) - (b === focus));
    this.ghosts = Object.keys(frame.batch.ghost?.trackers ?? {});
  }

  open(entries, { legend, pinned }, y) {
    const { colour } = this.pen.styleOf(this.frame.pose.batch.focus);
    const ghost = { label: `Pinned: ${pinned}`, colour, width: 5, alpha: 0.3 };
    this.pen.key([...entries, ...(legend ? this.pen.trackerKey(this.names) : []), ...(pinned ? [ghost] : [])]);
    this.pinned = Boolean(pinned);
    this.axes = new Axes(this.pen, { low: this.low, high: this.high, label: "Time (slots)" }, y, 8);
  }

  /** `valueOf` takes a batch and an index in it. Where it gives no number, the line breaks. */
  line(valueOf) {
    const { X, Y } = this.axes;
    return this.pen.path((path) => {
      let joined = false;
      for (const { slot, batch, i } of this.frames) {
        const value = valueOf(batch, i);
        const defined = Number.isFinite(value);
        if (defined && joined) path.lineTo(X(slot), Y(value));
        if (defined && (!joined || slot % STRETCH === 0)) path.moveTo(X(slot), Y(value));
        joined = defined;
      }
    });
  }

  drawGhosts(quantity) {
    for (const name of this.pinned ? this.ghosts : []) {
      this.line((batch, i) => batch.ghost?.trackers[name]?.[quantity].at(i));
      const weight = name === this.frame.pose.batch.focus ? { width: 5, alpha: 0.3 } : { width: 2.5, alpha: 0.15 };
      this.pen.stroke({ colour: this.pen.styleOf(name).colour, ...weight });
    }
  }

  drawTrackers(quantity) {
    const { focus } = this.frame.pose.batch;
    for (const name of this.order) {
      this.line((batch, i) => batch.trackers[name]?.[quantity].at(i));
      this.pen.stroke({ ...this.pen.styleOf(name), width: name === focus ? 2 : 1.3 });
    }
  }

  drawBlockages() {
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
  drawMarks() {
    const { pen } = this;
    const { X, top, bottom, right } = this.axes;
    let free = right;
    for (const { slot, mark } of this.visible.filter((frame) => frame.mark).reverse()) {
      pen.line(X(slot), top, X(slot), bottom).stroke({ colour: pen.look.faint, dash: [2, 2] });
      const end = Math.min(X(slot) + 5 + pen.measure(mark), right - 3);
      if (end <= free) free = end - 8 - pen.text(mark, end, bottom - 10, { align: "right", backed: true, colour: pen.look.ink });
    }
  }

  draw(lines) {
    this.axes.inside(() => {
      this.drawBlockages();
      lines();
      this.drawMarks();
    });
  }
}

export function drawAngle(pen, view) {
  const scroll = new Scroll(pen, view);
  const truthStyle = { colour: pen.look.ink, width: 5, alpha: 0.3 };
  const banded = scroll.names.filter((name) => view.frame.batch.trackers[name]?.bandDeg);
  const bandKey = banded.map((name) => ({ label: "±2σ", glyph: (x, y) => pen.box(x - 5, y - 5, 10, 10, pen.styleOf(name).colour, 0.3) }));
  const reach = view.showError ? errorReach(scroll) : 90;
  const ticks = reach < 90 ? [-reach, -reach / 2, 0, reach / 2, reach] : [-3, -2, -1, 0, 1, 2, 3].map((k) => (k * reach) / 3);
  scroll.open([{ label: "Mobile", ...truthStyle }, ...bandKey], view, {
    low: -reach,
    high: reach,
    ticks: pen.height < 200 ? [-reach, 0, reach] : ticks,
    label: view.showError ? "Error (°)" : "Angle (°)",
  });
  const quantity = view.showError ? "errorDeg" : "deg";
  scroll.draw(() => {
    for (const name of banded) drawBand(scroll, name, view.showError);
    scroll.drawGhosts(quantity);
    scroll.line((batch, i) => (view.showError ? 0 : batch.trueDeg.at(i))).stroke(truthStyle);
    scroll.drawTrackers(quantity);
  });
}

export function drawRate(pen, view) {
  const scroll = new Scroll(pen, view);
  const capacityStyle = { colour: pen.look.ink, width: 5, alpha: 0.3 };
  const goodStyle = { colour: pen.look.ink, width: 1, dash: [3, 3] };
  const highest = Math.max(largest(scroll, "rate"), ...scroll.visible.map(({ batch }) => batch.capacity));
  const unit = roundUp(highest / 20);
  const ideal = view.frame.pose.batch.paths ? "Ideal channel's capacity" : "Capacity";
  scroll.open([{ label: ideal, ...capacityStyle }, { label: "95% of it", ...goodStyle }], view, {
    low: 0,
    high: unit * Math.ceil((1.03 * highest) / unit),
    label: "Rate (bit/s/Hz)",
  });
  scroll.draw(() => {
    scroll.drawGhosts("rate");
    scroll.line((batch) => batch.capacity).stroke(capacityStyle);
    scroll.drawTrackers("rate");
    scroll.line((batch) => batch.goodRate).stroke(goodStyle);
  });
}

function largest(scroll, quantity) {
  let most = 0;
  for (const { batch, i } of scroll.visible) {
    for (const name of scroll.names) most = Math.max(most, Math.abs(batch.trackers[name]?.[quantity].at(i)) || 0);
    for (const name of scroll.ghosts) most = Math.max(most, Math.abs(batch.ghost?.trackers[name]?.[quantity].at(i)) || 0);
  }
  return most;
}

function errorReach(scroll) {
  const most = Math.max(largest(scroll, "errorDeg"), 0.01);
  return most > 50 ? 90 * Math.ceil(most / 90) : roundUp(most);
}

function drawBand({ pen, frames, axes: { X, Y } }, name, asError) {
  const banded = frames.filter(({ batch }) => batch.trackers[name]?.bandDeg);
  pen.path((path) => {
    [banded, banded.toReversed()].forEach((side, edge) => {
      for (const { slot, batch, i } of side) {
        path.lineTo(X(slot), Y(batch.trackers[name].bandDeg.row(i)[edge] - (asError ? batch.trueDeg.at(i) : 0)));
      }
    });
  }).fill(pen.styleOf(name).colour, 0.25);
}
