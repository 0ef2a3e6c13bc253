// Small sums on numbers, and on the arrays of a batch.

/** If the two limits cross, the lower one holds. */
export function clamp(number, low, high) {
  return Math.max(low, Math.min(number, high));
}

/** Entry `i` along an array's first axis: a number, a row or a list of rows. One serves for all. */
export function entry({ values, shape: [count, ...shape] }, i) {
  const index = count === 1 ? 0 : i;
  if (shape.length === 0) return values[index];
  const size = values.length / count;
  const part = values.subarray(index * size, (index + 1) * size);
  if (shape.length === 1) return part;
  return Array.from({ length: shape[0] }, (_, row) => entry({ values: part, shape }, row));
}
