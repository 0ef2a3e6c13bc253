// An ensemble's mean square error against the Cramér–Rao bound.
import { fixed } from "beamcore/format.js";
import { Axes } from "beamcore/plots/axes.js";

export function drawBound(pen, { tape, frame }) {
  const { ensemble, focus } = frame.pose.batch;
  if (!ensemble) return;
  const points = tape.ensemble.filter(({ slot }) => slot <= frame.slot);
  const styles = {
    bound: { label: "Bound of the ideal channel", colour: pen.look.ink, width: 6, alpha: 0.3 },
    all: { label: `All ${ensemble.trials} trials`, colour: pen.look.warn, width: 1.7, dash: [3, 2] },
    locked: { label: "Locked trials", colour: pen.styleOf(focus).colour, width: 2.2 },
  };
  pen.key(Object.values(styles));
  const values = [ensemble.bound.at(frame.pose.i), ...points.flatMap(({ all, bound }) => [all, bound])];
  const high = 10 ** Math.ceil(Math.log10(Math.max(...values)));
  const low = Math.min(10 ** Math.floor(Math.log10(Math.min(...values.filter(Boolean)))), high / 1e4);
  const axes = new Axes(
    pen,
    { low: 1, high: 10 ** Math.max(Math.ceil(Math.log10(frame.slot || 1)), 3), log: true, label: "Pilots n" },
    { low, high, log: true, label: "MSE of h" },
    10,
  );
  axes.inside(() => {
    for (const [key, style] of Object.entries(styles)) {
      const drawn = points.filter((point) => point[key] > 0);
      pen.line(...drawn.flatMap((point) => [axes.X(point.slot), axes.Y(point[key])])).stroke(style);
    }
  });
  const ratio = ensemble.locked.at(frame.pose.i) / ensemble.bound.at(frame.pose.i);
  if (!frame.slot || !Number.isFinite(ratio)) return;
  const label = `Locked trials: ${fixed(ratio, 2)} × the bound`;
  pen.text(label, axes.left + 10, axes.bottom - 14, { align: "left", colour: pen.look.ink, bold: true, size: 14, backed: true });
}
