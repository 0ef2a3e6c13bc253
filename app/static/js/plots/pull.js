// The pull f(v, x) over the array gain, its zeros, and the estimate that rides on it.
import { config } from "beamcore/dom.js";
import { clamp, signed } from "beamcore/format.js";
import { Axes } from "beamcore/plots/axes.js";
import { Curve } from "beamcore/wire.js";

const LONGEST_ARROW = 70;
const ZOOMED_LOBES_A_SIDE = 4;

export function drawPull(pen, { frame, sweepProgress, zoomed }) {
  const { batch, i } = frame.pose;
  const { pull, period } = batch;
  const { ink, faint, good } = pen.look;
  const shown = pull.felt ?? pull.ideal;
  const curve = new Curve(shown.curve, i, period);
  const amplitude = new Curve(pull.amplitude, i, period);
  const stable = (x, y, size = 4) => pen.circle(x, y, size).fill(good);
  const unstable = (x, y, size = 3.6) =>
    pen.line(x - size, y - size, x + size, y + size, x, y, x - size, y + size, x + size, y - size).stroke({ colour: pen.look.bad, width: size / 2.4 });
  const swatch = (colour, alpha) => (x, y) => pen.box(x - 5, y - 5, 10, 10, colour, alpha);
  const idealStyle = { colour: faint, dash: [3, 2], width: 1 };
  pen.key([
    { label: "Stable", glyph: stable },
    { label: "Unstable", glyph: unstable },
    { label: "Gain", glyph: swatch(faint, 0.25) },
    { label: "Mainlobe", glyph: swatch(good, 0.2) },
    ...(pull.felt ? [{ label: "Ideal Im y", ...idealStyle }] : []),
  ]);

  const peak = amplitude.node(0);
  const reach = 1.08 * peak * Math.max(1, Math.ceil((32767 * curve.scale) / peak - 0.1));
  const x = batch.x.at(i);
  const half = zoomed ? Math.min(ZOOMED_LOBES_A_SIDE * pull.mainlobe, 1) : 1;
  const low = clamp(x - half, -1, 1 - 2 * half);
  const high = low + 2 * half;
  const inView = (v) => low <= v && v <= high;
  const axes = new Axes(
    pen,
    { low, high, label: "Estimate v (sine of the angle)", ticks: half === 1 && [-1, -0.5, 0, 0.5, 1] },
    { low: -reach, high: reach, label: "Pull f (up pushes right)" },
    21,
  );
  const { X, Y } = axes;
  for (const degrees of axes.right - axes.left > 300 ? [-60, -30, 0, 30, 60] : [-30, 0, 30]) {
    const v = Math.sin((degrees * Math.PI) / 180);
    if (inView(v)) pen.text(`${signed(degrees, 0)}°`, X(v), axes.top - 9);
  }
  const trace = (path, source) => source.forEach((v, value) => path.lineTo(X(v), Y(value)));
  const points = curve.repeats(shown.stable, i).filter(inView);
  const size = clamp((axes.right - axes.left) / points.length / 5, 0.9, 4);
  axes.inside(() => {
    pen.box(X(x - pull.mainlobe), axes.top, X(pull.mainlobe) - X(-pull.mainlobe), axes.bottom - axes.top, good, 0.12);
    pen.path((path) => {
      path.moveTo(X(-1), Y(0));
      trace(path, amplitude);
      path.lineTo(X(1), Y(0));
    }).fill(faint, 0.2);
    pen.line(X(x), axes.top, X(x), axes.bottom).stroke({ colour: ink, alpha: 0.55 });
    if (pull.felt) pen.path((path) => trace(path, new Curve(pull.ideal.curve, i, period))).stroke(idealStyle);
    pen.path((path) => trace(path, curve)).stroke({ colour: ink, width: size < 2 ? 1 : 1.7 });
    for (const v of curve.repeats(shown.unstable, i)) unstable(X(v), Y(0), 0.8 * size);
    for (const v of points) stable(X(v), Y(0), size);
  });
  pen.text("Mobile", clamp(X(x), axes.left + 22, axes.right - 22), axes.bottom - 9, { colour: ink, backed: true });
  if (pull.rider && sweepProgress === null) {
    const v = batch.trackers[pull.rider].x.at(i);
    const seen = half === 1 || inView(v);
    if (seen) drawRider(pen, axes, curve, v, pull, reach);
    nameRider(pen, axes, pull, x > 0, seen);
  }
  return { sineAt: (px) => clamp(low + (2 * half * (px - axes.left)) / (axes.right - axes.left), low, high) };
}

/** A tracker with another rule is not moved by this curve, so it sits on the axis with no arrow. */
function drawRider(pen, { X, Y }, curve, v, { rider, follows }, reach) {
  const { colour } = pen.styleOf(rider);
  const value = follows ? curve.at(v) : 0;
  const [x, y] = [X(v), Y(value)];
  // The root keeps the feeble pull of a sidelobe in sight.
  const length = Math.sign(value) * LONGEST_ARROW * Math.sqrt(Math.abs(value) / reach);
  if (Math.abs(length) > 9) pen.arrow(x, y, length, colour);
  pen.circle(x, y, 6.5).stroke({ colour: pen.look.paper, width: 3 }).fill(colour);
}

function nameRider(pen, { left, right, top }, { rider, follows }, onLeft, seen) {
  const { colour } = pen.styleOf(rider);
  const label = config.trackers[rider].label + (!seen ? " (out of view)" : follows ? "" : " (own rule)");
  pen.circle(onLeft ? left + 11 : right - 11, top + 11, 5).fill(colour);
  pen.text(label, onLeft ? left + 21 : right - 21, top + 11, { align: onLeft ? "left" : "right", colour: pen.look.ink });
}
