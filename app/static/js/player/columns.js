// From a batch's table to the values of one slot. `live/columns.py` describes each kind of column.

/** Near endfire a small step in x is a large one in angle, so a polar curve gets more points. */
const WIDEST_STEP = Math.PI / 120;
/** A wider line is slow to paint, so it keeps only the points where it bends. */
const WIDEST_PLAIN_LINE = 3;

const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);

/** An array's entry along its first axis: a number, a row or a list of rows. A single one serves all. */
export function entry({ values, shape: [count, ...shape] }, i) {
  const [at, size] = [count === 1 ? 0 : i, values.length / count];
  if (!shape.length) return values[at];
  const inner = { values: values.subarray(at * size, (at + 1) * size), shape };
  return shape.length === 1 ? inner.values : Array.from({ length: shape[0] }, (_, k) => entry(inner, k));
}

/** Each takes a column and the moment, and gives its `value` and any columns that it adds. */
const KINDS = {
  Array: (column, { i }) => ({ value: entry(column, i) }),

  Growing: ({ lines, counts }, { i }) => ({ value: lines.map(({ values }) => values.subarray(0, entry(counts, i))) }),

  Recent(_, { piece, name, recent, slot }) {
    const past = recent();
    const ago = new Float32Array(past.map((then) => then.slot - slot));
    const lines = piece.name.map((row, k) => {
      const line = followedBack(past, name, row);
      const bends = (_, t) => !(Math.abs(line[t - 1] - 2 * line[t] + line[t + 1]) < 3e-5);
      return piece.width[k] > WIDEST_PLAIN_LINE ? [ago.filter(bends), line.filter(bends)] : [ago, line];
    });
    return { ago: lines.map(([xs]) => xs), value: lines.map(([, ys]) => ys) };
  },

  Waterfall({ values }, { name, recent, slot, window, source }) {
    const pixels = new Float32Array(window * values.shape[1]).fill(NaN);
    for (const then of recent().slice(-window).filter(({ piece }) => piece)) {
      const column = window - 1 + then.slot - slot;
      entry(then.piece[name].values, then.i).forEach((level, bin) => (pixels[bin * window + column] = level));
    }
    source.Image ??= source.data[name][0].constructor; // an array of Bokeh's own, which has a shape
    return { value: [new source.Image(pixels, [values.shape[1], window])] };
  },

  Periodic({ curves, ...how }, { i }) {
    if (!Array.isArray(curves)) return sample(curves, i, how);
    const samples = curves.map((curve) => sample(curve, i, how));
    return Object.fromEntries(["value", "x", "across", "up", "deg"].map((part) => [part, samples.map((one) => one[part])]));
  },
};

/** One named row's value in each past slot. Its place among the rows holds for a whole batch. */
function followedBack(past, column, row) {
  const line = new Float32Array(past.length);
  let known = null;
  let place = -1;
  for (let t = 0; t < past.length; t++) {
    const { piece, i } = past[t];
    if (piece !== known) place = piece?.name?.indexOf(row) ?? -1;
    known = piece;
    line[t] = place < 0 ? NaN : piece[column].values.values[i * piece.name.length + place];
  }
  return line;
}

/** Both ends of [−1, 1] and each node between. Nodes move with the curve, so it never shimmers. */
function sample({ rows, scale, shift }, i, { period, rings, closed }) {
  const [row, origin] = [entry(rows, i), entry(shift, i)];
  const pitch = period / row.length;
  const x = [-1];
  for (let k = Math.floor((-1 - origin) / pitch) + 1; x.at(-1) < 1; k++) {
    const next = Math.min(origin + k * pitch, 1);
    const step = () => Math.asin(x.at(-1)) + WIDEST_STEP;
    while (rings && Math.abs(next) > 0.8 && step() < Math.asin(next)) x.push(Math.sin(step()));
    x.push(next);
  }
  const node = (k) => row.at(k % row.length) * scale;
  const value = x.map((place) => {
    const k = Math.floor((place - origin) / pitch);
    return node(k) + ((place - origin) / pitch - k) * (node(k + 1) - node(k));
  });
  if (!rings) return closed ? { value: [0, ...value, 0], x: [-1, ...x, 1] } : { value, x };
  const radius = value.map((level) => Math.min(Math.max((level - rings[0]) / (rings[1] - rings[0]), 0), 1));
  const [across, up] = [radius.map((r, k) => r * x[k]), radius.map((r, k) => r * Math.sqrt(1 - x[k] ** 2))];
  return { value, across, up, deg: x.map((sine) => (Math.asin(sine) * 180) / Math.PI) };
}

/** The values of a table's piece number `n`. */
export function valuesOf({ pieces }, n, moment) {
  const [piece, values] = [pieces[n] ?? {}, {}];
  const pieceIn = (batch) => batch.tables[moment.key]?.pieces[n];
  const recent = () => moment.frames().map(({ slot, i, batch }) => ({ slot, i, piece: pieceIn(batch) }));
  for (const [name, column] of Object.entries(piece)) {
    const { value, ...added } = KINDS[column?.kind]?.(column, { ...moment, piece, name, recent }) ?? { value: column };
    Object.assign(values, added, { [name]: value });
  }
  return values;
}

/** A table as a source's columns: single values are repeated, and the theme is put in. */
export function columnsOf(table, moment, { colourOf, boldness }) {
  const columns = Object.fromEntries(moment.source.columns().map((name) => [name, []]));
  for (const n of table.pieces.keys()) {
    const values = valuesOf(table, n, moment);
    const length = Object.values(values).find(isList)?.length ?? Math.min(Object.keys(values).length, 1);
    for (const [name, column] of Object.entries(columns)) {
      const bold = ["width", "size"].includes(name);
      const convert = name.endsWith("colour") ? colourOf : (value = NaN) => (bold ? value * boldness : value);
      for (let row = 0; row < length; row++) column.push(convert(isList(values[name]) ? values[name][row] : values[name]));
    }
  }
  return columns;
}
