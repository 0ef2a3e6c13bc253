// From a batch's table to the values of one slot. `live/columns.py` describes each kind of column.
import { stack } from "beamcore/labels.js";
import { entry } from "beamcore/numbers.js";
import { sample } from "beamcore/periodic.js";
import { keptPoints } from "beamcore/simplify.js";
import { levelsOf, middles } from "beamcore/sky.js";

/** A wider line is slow to paint, so it keeps only the points where it bends. */
const WIDEST_PLAIN_LINE = 3;
const MOST_ERROR_PX = 0.2;
const CURVE_COLUMNS = ["value", "x", "across", "up", "deg"];

const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);

/** Each takes a column and the moment, and gives its `value` and any columns that it adds. */
const KINDS = {
  Array(column, { i }) {
    return { value: entry(column, i) };
  },

  Growing({ lines, counts }, { i }) {
    const count = entry(counts, i);
    return { value: lines.map(({ values }) => values.subarray(0, count)) };
  },

  Gliding({ values, in_turn }, { i, name, next, between }) {
    const now = entry(values, i);
    const { piece, i: later } = next();
    const then = piece?.[name] ? entry(piece[name].values, later) : now;
    const glided = (row) => now[row] + between * (then[row] - now[row]);
    if (in_turn) return { value: glided(Math.floor(between * now.length)) };
    return { value: now.map((_, row) => glided(row)) };
  },

  Either({ flags, yes, no }, { i }) {
    return { value: Array.from(entry(flags, i), (flag) => (flag ? yes : no)) };
  },

  Recent({ since, raw_rows }, { piece, name, recent, slot, frame }) {
    const past = recent();
    const ago = new Float32Array(past.map((then) => then.slot - slot));
    const lines = piece.name.map((rowName, row) => {
      const valuesIn = (then) => (raw_rows.includes(row) ? then.raw : then[name].values).values;
      const value = followedBack(past, rowName, since[row], valuesIn);
      if (piece.width[row] <= WIDEST_PLAIN_LINE) return { ago, value };
      return simplified(ago, value, MOST_ERROR_PX / frame().up);
    });
    return asColumns(lines, ["ago", "value"]);
  },

  Stacked({ values }, { i, piece, frame }) {
    return stack(entry(values, i), piece.text, frame());
  },

  Waterfall({ values }, { name, recent, slot, window, source }) {
    const bins = values.shape[1];
    const pixels = new Float32Array(window * bins).fill(NaN);
    for (const then of recent().slice(-window)) {
      if (!then.piece) continue;
      const column = window - 1 + then.slot - slot;
      entry(then.piece[name].values, then.i).forEach((level, bin) => {
        pixels[bin * window + column] = level;
      });
    }
    return imageOf(pixels, [bins, window], source, name);
  },

  Sky({ surface, pixels: [width, height] }, { i, name, source }) {
    const levels = levelsOf(surface, i, middles(width), middles(height));
    return imageOf(levels, [height, width], source, name);
  },

  Arrows(arrows, { i }) {
    const { xs, ys } = arrowsOf(arrows, i);
    return { value: [ys], xs: [xs] };
  },

  Periodic({ curves, ...how }, { i }) {
    if (!Array.isArray(curves)) return sample(curves, i, how);
    return asColumns(curves.map((curve) => sample(curve, i, how)), CURVE_COLUMNS);
  },
};

function imageOf(pixels, shape, source, name) {
  source.Image ??= source.data[name][0].constructor; // an array of Bokeh's own, which has a shape
  return { value: [new source.Image(pixels, shape)] };
}

function asColumns(rows, names) {
  return Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]));
}

function simplified(ago, value, tolerance) {
  const kept = keptPoints(ago, value, tolerance);
  const thinned = (values) => Float32Array.from(kept, (t) => values[t]);
  return { ago: thinned(ago), value: thinned(value) };
}

/** One named row's value in each past slot. Its place among the rows holds for a whole batch. */
function followedBack(past, rowName, since, valuesIn) {
  const line = new Float32Array(past.length);
  let known = null;
  let row = -1;
  for (let t = 0; t < past.length; t++) {
    const { piece, i, slot } = past[t];
    if (piece !== known) row = piece?.name?.indexOf(rowName) ?? -1;
    known = piece;
    line[t] = row < 0 || slot < since ? NaN : valuesIn(piece)[i * piece.name.length + row];
  }
  return line;
}

/** The values of a table's piece number `n`. */
export function valuesOf({ pieces }, n, moment) {
  const piece = pieces[n] ?? {};
  const pieceIn = (batch) => batch.tables[moment.key]?.pieces[n];
  const recent = () =>
    moment.frames().map(({ slot, i, batch }) => ({ slot, i, piece: pieceIn(batch) }));
  const next = () => ({ i: moment.next?.i, piece: moment.next && pieceIn(moment.next.batch) });
  const values = {};
  for (const [name, column] of Object.entries(piece)) {
    const expand = KINDS[column?.kind];
    if (expand) {
      const { value, ...added } = expand(column, { ...moment, piece, name, recent, next });
      Object.assign(values, added, { [name]: value });
    } else {
      values[name] = column;
    }
  }
  return values;
}

/** A table as a source's columns: single values are repeated, and the theme is put in. */
export function columnsOf(table, moment, theme) {
  const columns = Object.fromEntries(moment.source.columns().map((name) => [name, []]));
  for (const n of table.pieces.keys()) {
    const values = valuesOf(table, n, moment);
    const rows = rowCount(values);
    for (const [name, column] of Object.entries(columns)) {
      const given = values[name];
      const themed = themeFor(name, theme);
      for (let row = 0; row < rows; row++) column.push(themed(isList(given) ? given[row] : given));
    }
  }
  return columns;
}

/** A piece with no list in it has one row, unless it is empty. */
function rowCount(values) {
  const columns = Object.values(values);
  return columns.find(isList)?.length ?? Math.min(columns.length, 1);
}

function themeFor(column, { colourOf, boldness }) {
  if (column.endsWith("colour")) return colourOf;
  if (column === "width" || column === "size") return (value = NaN) => value * boldness;
  return (value = NaN) => value;
}

/** In cells of the grid. A head is shorter on an arrow that has no room for it. */
const LONGEST = 0.9;
const HEAD = 0.26;
const HEAD_SPREAD = 0.5;

/** A field of arrows as one line with gaps, which is far quicker to paint than many lines. */
function arrowsOf({ x, y, across, up }, i) {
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
    // By the root, or the corrections in the sidelobes would be too faint to see.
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
