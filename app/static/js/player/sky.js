// A surface's tables, laid out over the visible region. See `simulation/planar_patterns.py`.
import { entry } from "beamcore/numbers.js";
import { readerOf } from "beamcore/periodic.js";

/** The middles of equal cells from −1 to 1. */
export function middles(count) {
  return Array.from({ length: count }, (_, k) => (2 * k + 1) / count - 1);
}

/** A point of the disc as angles in degrees, if the disc's middle lies `tiltDeg` below level. */
export function anglesAt(u, v, tiltDeg = 0) {
  const out = Math.sqrt(Math.max(1 - u * u - v * v, 0));
  const tilt = (tiltDeg * Math.PI) / 180;
  const [cos, sin] = [Math.cos(tilt), Math.sin(tilt)];
  return {
    azimuth: (Math.atan2(u, out * cos + v * sin) * 180) / Math.PI,
    elevation: (Math.asin(v * cos - out * sin) * 180) / Math.PI,
  };
}

/** The level in slot `i` at each of `us` for each of `vs`, and NaN off the disc. */
export function levelsOf({ across, up, whole, columns, envelope, period }, i, us, vs) {
  const along = (curve, places) => places.map(curve ? readerOf(curve, i, period) : () => 0);
  const [ofU, ofV] = [along(across, us), along(up, vs)];
  const table = whole && entry(whole.rows, i);

  function fromTable(u, v) {
    const place = (sine, count) => (sine / period - Math.floor(sine / period)) * count;
    const row = place(v, table.length / columns);
    return whole.scale * between(table, columns, place(u, columns), row);
  }

  function fromEnvelope(u, v) {
    const { azimuth, elevation } = anglesAt(u, v);
    const [count] = envelope.shape;
    const place = (angle) => (angle / 180 + 0.5) * (count - 1);
    return between(envelope.values, count, place(azimuth), place(elevation));
  }

  const levels = new Float32Array(us.length * vs.length).fill(NaN);
  vs.forEach((v, row) => {
    us.forEach((u, column) => {
      if (u * u + v * v > 1) return;
      const tabled = (whole ? fromTable(u, v) : 0) + (envelope ? fromEnvelope(u, v) : 0);
      levels[row * us.length + column] = ofU[column] + ofV[row] + tabled;
    });
  });
  return levels;
}

/** A table's value between four of its entries. After its last row or column comes the first. */
function between(table, columns, column, row) {
  const [left, below] = [Math.floor(column), Math.floor(row)];
  const at = (k, n) => table[(n * columns + (k % columns)) % table.length];
  const inRow = (n) => at(left, n) + (column - left) * (at(left + 1, n) - at(left, n));
  return inRow(below) + (row - below) * (inRow(below + 1) - inRow(below));
}
