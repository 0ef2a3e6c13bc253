// A field of arrows as one line with gaps, which is far quicker to paint than many lines.
import { entry } from "beamcore/numbers.js";

/** In cells of the grid. A head is shorter on an arrow that has no room for it. */
const LONGEST = 0.9;
const HEAD = 0.26;
const HEAD_SPREAD = 0.5;

export function arrowsOf({ x, y, across, up }, i) {
  const [width, height] = [x[1] - x[0], y[1] - y[0]];
  const [rightward, upward] = [entry(across, i), entry(up, i)];
  const arrows = y.flatMap((middleY, row) =>
    x.map((middleX, column) => {
      const dx = cellOf(rightward, row, column) / width;
      const dy = cellOf(upward, row, column) / height;
      return { middleX, middleY, size: Math.hypot(dx, dy), angle: Math.atan2(dy, dx) };
    })
  );
  const largest = Math.max(...arrows.map(({ size }) => size));
  const [xs, ys] = [[], []];
  for (const { middleX, middleY, size, angle } of arrows) {
    // By the root, or the pull of the sidelobes would be too faint to see.
    const half = (LONGEST / 2) * Math.sqrt(size / largest);
    const head = Math.min(HEAD, 1.2 * half);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const barb = (side) => [half - head, side * HEAD_SPREAD * head];
    for (const [along, aside] of [[-half, 0], [half, 0], barb(1), [half, 0], barb(-1), [NaN, 0]]) {
      xs.push(middleX + width * (along * cos - aside * sin));
      ys.push(middleY + height * (along * sin + aside * cos));
    }
  }
  return { xs, ys };
}

/** One row, or one column, serves for all. */
function cellOf(grid, row, column) {
  const line = grid[row % grid.length];
  return line[column % line.length];
}
