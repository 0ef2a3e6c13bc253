// A line with fewer points. A wide line is slow to paint, and most of its points add nothing.

/**
 * The indices of the points to keep, so that the line through them is nowhere further than
 * `tolerance` above or below any point. `xs` rise, and a gap keeps one NaN.
 */
export function keptPoints(xs, ys, tolerance) {
  const kept = [];
  // The slopes of the lines from the last kept point that pass near every point since.
  let [lowest, highest] = [-Infinity, Infinity];

  function keep(k) {
    if (kept.at(-1) !== k) kept.push(k);
    [lowest, highest] = [-Infinity, Infinity];
  }

  const slopeTo = (k, rise) => (ys[k] + rise - ys[kept.at(-1)]) / (xs[k] - xs[kept.at(-1)]);
  for (let k = 0; k < xs.length; k++) {
    const [isGap, afterGap] = [Number.isNaN(ys[k]), k === 0 || Number.isNaN(ys[k - 1])];
    if (isGap && afterGap) continue;
    if (isGap) keep(k - 1);
    if (isGap || afterGap) {
      keep(k);
      continue;
    }
    if (slopeTo(k, 0) < lowest || slopeTo(k, 0) > highest) keep(k - 1);
    lowest = Math.max(lowest, slopeTo(k, -tolerance));
    highest = Math.min(highest, slopeTo(k, tolerance));
  }
  if (xs.length) keep(xs.length - 1);
  return kept;
}
