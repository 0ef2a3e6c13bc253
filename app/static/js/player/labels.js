// Labels along the foot of a plot, stacked so that none covers another or leaves the frame.

/** In ems. */
const LINE_HEIGHT = 1.45;
const GAP = 0.6;
/** The share of the frame's height that the labels may take. */
const MOST_COVERED = 0.5;

const pen = document.createElement("canvas").getContext("2d");

/**
 * The `value` and `y_offset` of labels that end at `ends`. The last label gets the lowest line, so
 * labels change lines only when a new one comes.
 */
export function stack(ends, texts, { left, across, height, em, font }) {
  pen.font = font;
  const lines = Math.max(Math.floor((MOST_COVERED * height) / (LINE_HEIGHT * em)), 1);
  /** In pixels, up to where each line is still free. */
  const freeUntil = Array(lines).fill(Infinity);
  const [value, offsets] = [texts.map(() => NaN), texts.map(() => 0)];
  for (let k = texts.length - 1; k >= 0; k--) {
    const end = (ends[k] - left) * across;
    const start = end - pen.measureText(texts[k]).width - GAP * em;
    const line = freeUntil.findIndex((until) => end <= until);
    if (line < 0 || !(start >= 0)) continue;
    freeUntil[line] = start;
    value[k] = ends[k];
    offsets[k] = -line * LINE_HEIGHT * em;
  }
  return { value, y_offset: offsets };
}
