// Frames as they come from the server. `live/wire.py` is the other end.

/** An array whose first axis is the slot. A single row serves every slot. */
class Column {
  constructor(values, width, scale) {
    Object.assign(this, { values, width, scale });
  }

  at(i) {
    return this.values[i];
  }

  row(i) {
    const start = this.values.length === this.width ? 0 : i * this.width;
    return this.values.subarray(start, start + this.width);
  }
}

export function unpack(text) {
  const split = text.lastIndexOf("\n");
  const binary = atob(text.slice(split + 1));
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return JSON.parse(text.slice(0, split), (key, value) => {
    if (!value?.$) return value;
    const [offset, size, width, kind, scale] = value.$;
    const Values = kind === "<i2" ? Int16Array : Float32Array;
    return new Column(new Values(bytes.buffer, offset, size), width, scale);
  });
}

/** One slot's periodic curve. */
export class Curve {
  constructor({ rows, shift }, i, period) {
    this.row = rows.row(i);
    this.scale = rows.scale;
    this.shift = shift.at(i);
    this.period = period;
    this.pitch = period / this.row.length;
  }

  node(k) {
    const size = this.row.length;
    return this.row[((k % size) + size) % size] * this.scale;
  }

  at(x) {
    const place = (x - this.shift) / this.pitch;
    const k = Math.floor(place);
    return this.node(k) + (place - k) * (this.node(k + 1) - this.node(k));
  }

  /** Visit both ends of [−1, 1] and each node between. Nodes move with the curve, so it never shimmers. */
  forEach(visit) {
    visit(-1, this.at(-1));
    const last = (1 - this.shift) / this.pitch;
    for (let k = Math.floor((-1 - this.shift) / this.pitch) + 1; k < last; k++) {
      visit(this.shift + k * this.pitch, this.node(k));
    }
    visit(1, this.at(1));
  }

  /** Every repeat within [−1, 1] of slot i's marked places. */
  repeats({ places, counts }, i) {
    const slot = counts.values.length === 1 ? 0 : i;
    const start = counts.values.subarray(0, slot).reduce((sum, count) => sum + count, 0);
    const found = [];
    for (const place of places.values.subarray(start, start + counts.at(slot))) {
      const x = this.shift + place;
      for (let v = x - Math.floor((x + 1) / this.period) * this.period; v <= 1; v += this.period) {
        found.push(v);
      }
    }
    return found;
  }
}
