// The angle and the rate, scrolling over the recent slots.
import { roundUp } from "beamcore/plots/axes.js";
import { Scroll } from "beamcore/plots/scroll.js";

const GHOST = { width: 5, alpha: 0.3 };
const FAINT_GHOST = { width: 2.5, alpha: 0.15 };

/** One quantity of every tracker in the race, and of every pinned one. */
class Traces {
  constructor(pen, view, quantity) {
    const { trackers, focus } = view.frame.pose.batch;
    Object.assign(this, { pen, view, quantity, focus, scroll: new Scroll(pen, view) });
    this.names = Object.keys(trackers);
    this.ghosts = view.pinned ? Object.keys(view.frame.batch.ghost?.trackers ?? {}) : [];
  }

  get largest() {
    let most = 0;
    for (const { batch, i } of this.scroll.visible) {
      for (const name of this.names) most = Math.max(most, Math.abs(this.#value(batch, name, i)) || 0);
      for (const name of this.ghosts) most = Math.max(most, Math.abs(this.#value(batch.ghost, name, i)) || 0);
    }
    return most;
  }

  /** `under` and `over` draw a stretch's other lines, for which `key` has the entries. */
  draw({ key, y, under, over }) {
    const { pen, names, ghosts, focus } = this;
    const { legend, pinned } = this.view;
    const pinnedKey = { label: `Pinned: ${pinned}`, colour: pen.styleOf(focus).colour, ...GHOST };
    pen.key([...key, ...(legend ? pen.trackerKey(names) : []), ...(pinned ? [pinnedKey] : [])]);
    const backToFront = [...names].reverse().sort((a, b) => (a === focus) - (b === focus));
    this.scroll.draw(y, [backToFront, focus, ghosts].join("/"), (stretch) => {
      for (const name of ghosts) {
        const style = { colour: pen.styleOf(name).colour, ...(name === focus ? GHOST : FAINT_GHOST) };
        stretch.line((batch, i) => this.#value(batch.ghost, name, i)).stroke(style);
      }
      under(stretch);
      for (const name of backToFront) {
        const style = { ...pen.styleOf(name), width: name === focus ? 2 : 1.3 };
        stretch.line((batch, i) => this.#value(batch, name, i)).stroke(style);
      }
      over?.(stretch);
    });
  }

  #value(part, name, i) {
    return part?.trackers[name]?.[this.quantity].at(i);
  }
}

export function drawAngle(pen, view) {
  const { showError, frame } = view;
  const traces = new Traces(pen, view, showError ? "errorDeg" : "deg");
  const truth = { colour: pen.look.ink, width: 5, alpha: 0.3 };
  const banded = traces.names.filter((name) => frame.pose.batch.trackers[name].bandDeg);
  const swatch = (name) => (x, y) => pen.box(x - 5, y - 5, 10, 10, pen.styleOf(name).colour, 0.3);
  const reach = showError ? errorReach(traces.largest) : 90;
  const parts = pen.height < 200 ? 1 : reach < 90 ? 2 : 3;
  const ticks = Array.from({ length: 2 * parts + 1 }, (_, k) => reach * (k / parts - 1));
  traces.draw({
    key: [{ label: "Mobile", ...truth }, ...banded.map((name) => ({ label: "±2σ", glyph: swatch(name) }))],
    y: { low: -reach, high: reach, ticks, label: showError ? "Error (°)" : "Angle (°)" },
    under(stretch) {
      for (const name of banded) {
        const edges = (batch, i) => batch.trackers[name]?.bandDeg?.row(i).map((deg) => deg - (showError && batch.trueDeg.at(i)));
        stretch.band(edges).fill(pen.styleOf(name).colour, 0.25);
      }
      stretch.line((batch, i) => (showError ? 0 : batch.trueDeg.at(i))).stroke(truth);
    },
  });
}

export function drawRate(pen, view) {
  const traces = new Traces(pen, view, "rate");
  const { batch } = view.frame.pose;
  const capacity = { colour: pen.look.ink, width: 5, alpha: 0.3 };
  const good = { colour: pen.look.ink, width: 1, dash: [3, 3] };
  const highest = Math.max(traces.largest, batch.capacity, ...traces.scroll.visible.map((frame) => frame.batch.capacity));
  const unit = roundUp(highest / 20);
  traces.draw({
    key: [{ label: batch.paths ? "Ideal channel's capacity" : "Capacity", ...capacity }, { label: "95% of it", ...good }],
    y: { low: 0, high: unit * Math.ceil((1.03 * highest) / unit), label: "Rate (bit/s/Hz)" },
    under: (stretch) => stretch.line((then) => then.capacity).stroke(capacity),
    over: (stretch) => stretch.line((then) => then.goodRate).stroke(good),
  });
}

function errorReach(largest) {
  return largest > 50 ? 90 * Math.ceil(largest / 90) : roundUp(Math.max(largest, 0.01));
}
