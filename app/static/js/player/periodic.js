// One period of a curve, laid out over x from −1 to 1, and perhaps bent round a half-disc.
import { clamp, entry } from "beamcore/numbers.js";

/** Past this x a small step is a large one in angle, so a polar curve gets more points there. */
const NEAR_ENDFIRE = 0.8;
const WIDEST_TURN = Math.PI / 120;

/** The columns of one curve in slot `i`. */
export function sample(curve, i, { period, rings, closed }) {
  const x = placesOf(entry(curve.shift, i), period / curve.rows.shape[1], Boolean(rings));
  const value = x.map(readerOf(curve, i, period));
  if (rings) return onDisc(x, value, rings);
  return closed ? { value: [0, ...value, 0], x: [-1, ...x, 1] } : { value, x };
}

/** A function that gives the curve's value in slot `i` at any place. */
export function readerOf({ rows, scale, shift }, i, period) {
  const row = entry(rows, i);
  const origin = entry(shift, i);
  const node = (k) => row.at(k % row.length) * scale;
  return (place) => {
    const position = ((place - origin) / period) * row.length;
    const k = Math.floor(position);
    return node(k) + (position - k) * (node(k + 1) - node(k));
  };
}

/** Both ends of [−1, 1] and each node between. Nodes move with the curve, so it never shimmers. */
function placesOf(origin, pitch, polar) {
  const places = [-1];
  const turnedOn = () => Math.asin(places.at(-1)) + WIDEST_TURN;
  for (let k = Math.floor((-1 - origin) / pitch) + 1; places.at(-1) < 1; k++) {
    const next = Math.min(origin + k * pitch, 1);
    if (polar && Math.abs(next) > NEAR_ENDFIRE) {
      while (turnedOn() < Math.asin(next)) places.push(Math.sin(turnedOn()));
    }
    places.push(next);
  }
  return places;
}

function onDisc(sines, value, [centre, rim]) {
  const radii = value.map((level) => clamp((level - centre) / (rim - centre), 0, 1));
  return {
    value,
    across: sines.map((sine, k) => radii[k] * sine),
    up: sines.map((sine, k) => radii[k] * Math.sqrt(1 - sine ** 2)),
    deg: sines.map((sine) => (Math.asin(sine) * 180) / Math.PI),
  };
}
