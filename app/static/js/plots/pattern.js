// The array pattern: a half-disc in dB, with broadside up and positive angles to the right.
import { clamp, fixed, signed, whole } from "beamcore/format.js";
import { Curve } from "beamcore/wire.js";

const RADIANS = Math.PI / 180;
const FLOOR_DB = -20;
/** How far the row of elements may reach to each side, as a share of the radius. */
const ELEMENTS_REACH = 0.18;
/** Near endfire a small step in x is a large one in angle, so the curve gets more points. */
const WIDEST_STEP = RADIANS;
/** With more lobes than this, dashes would hide them. */
const MOST_DASHED_LOBES = 48;

class Disc {
  constructor(pen, peakDb) {
    const room = pen.height - pen.top;
    this.radius = Math.max(Math.min(pen.width / 2 - 38, room - 58), 20);
    this.x = pen.width / 2;
    this.y = pen.top + (room + this.radius) / 2 - 3;
    this.rimDb = peakDb + 0.09 * (peakDb - FLOOR_DB);
  }

  reach(db) {
    const share = (db - FLOOR_DB) / (this.rimDb - FLOOR_DB);
    return this.radius * clamp(share, 0, 1);
  }

  point(x, reach) {
    return [this.x + reach * x, this.y - reach * Math.sqrt(Math.max(1 - x * x, 0))];
  }

  ray(x, from, to) {
    return [...this.point(x, from), ...this.point(x, to)];
  }

  outline(path, curve) {
    let before = -Math.PI / 2;
    path.moveTo(this.x, this.y);
    curve.forEach((x, db) => {
      const angle = Math.asin(x);
      for (let between = before + WIDEST_STEP; between < angle; between += WIDEST_STEP) {
        path.lineTo(...this.point(Math.sin(between), this.reach(curve.at(Math.sin(between)))));
      }
      path.lineTo(...this.point(x, this.reach(db)));
      before = angle;
    });
  }
}

function dataBeamLabel({ trackers, focus }, i, sweeping) {
  const rows = trackers[focus]?.beam.rows;
  return rows && !sweeping ? `Data beam, peak ${fixed(Math.max(...rows.row(i)) * rows.scale, 1)} dB` : "Data beam";
}

export function drawPattern(pen, { frame, sweepProgress, legend }) {
  const { batch, i } = frame.pose;
  const sweep = frame.sweep;
  const sweeping = Boolean(sweep) && sweepProgress !== null;
  const pilot = !sweep && frame.batch.pilot && frame.batch.focus === batch.focus;
  const pilotStyle = { colour: pen.look.ink, dash: [1, 1.5], width: pen.hairline };
  pen.key([
    ...(legend ? pen.trackerKey(Object.keys(batch.trackers)) : []),
    { label: "Pilot beam", ...pilotStyle },
    ...(sweep?.x ? [{ label: "Heard", glyph: (x, y) => pen.circle(x, y, 3.5).fill(pen.look.warn) }] : []),
    { label: dataBeamLabel(batch, i, sweeping), glyph: (x, y) => drawSwatch(pen, x, y, batch) },
  ]);
  const disc = new Disc(pen, batch.peakDb);
  const beam = (curve, row) => pen.path((path) => disc.outline(path, new Curve(curve, row, batch.period)));
  drawGrid(pen, disc, batch.trueDeg.at(i));
  if (sweeping) {
    const m = Math.floor(sweepProgress * sweep.heardDb.values.length);
    beam(sweep.beams, m).fill(pen.look.ink, 0.08).stroke(pilotStyle);
    drawHeard(pen, disc, sweep, m + 1);
    pen.text(`Sweep: ${m + 1} of ${sweep.heardDb.values.length}`, pen.width - 12, pen.height - 11, { align: "right", colour: pen.look.ink, bold: true });
  } else {
    if (pilot) beam(frame.batch.pilot, frame.i).stroke(pilotStyle);
    drawDataBeams(pen, batch, (name) => beam(batch.trackers[name].beam, i));
    if (sweep) drawHeard(pen, disc, sweep, Infinity);
  }
  drawPaths(pen, disc, batch, i);
  drawElements(pen, disc, batch);
  drawMobile(pen, disc, batch, i);
  return { angleAt: (x, y) => Math.atan2(x - disc.x, Math.max(disc.y - y, 0)) / RADIANS };
}

function drawSwatch(pen, x, y, batch) {
  const colour = batch.trackers[batch.focus] ? pen.styleOf(batch.focus).colour : pen.look.faint;
  pen.circle(x, y, 4.5).fill(colour, 0.2).stroke({ colour, width: 1.5 });
}

function drawGrid(pen, disc, mobileDeg) {
  const grid = { colour: pen.look.grid, width: pen.hairline };
  const arc = (reach) => pen.path((path) => path.arc(disc.x, disc.y, reach, Math.PI, 0));
  for (let degrees = -90; degrees <= 90; degrees += 30) {
    const x = Math.sin(degrees * RADIANS);
    pen.line(...disc.ray(x, 0, disc.radius)).stroke(grid);
    const clear = Math.abs(degrees - mobileDeg) * RADIANS * disc.radius > 36;
    if (clear) pen.text(`${signed(degrees, 0)}°`, ...disc.point(x, disc.radius + 11 + 9 * Math.abs(x)));
  }
  arc(disc.radius).stroke({ colour: pen.look.edge });
  for (let db = FLOOR_DB + 10; db < disc.rimDb; db += 10) {
    arc(disc.reach(db)).stroke(grid);
    const clearOfElements = disc.reach(db) > ELEMENTS_REACH * disc.radius + 12;
    if (clearOfElements) pen.text(whole(db), disc.x - disc.reach(db), disc.y + 11);
  }
  pen.text("Gain (dB)", disc.x - disc.radius, disc.y + 25, { colour: pen.look.ink, align: "left" });
}

function drawDataBeams(pen, batch, trace) {
  const crowded = (2 * batch.antennas) / batch.period > MOST_DASHED_LOBES;
  for (const name of Object.keys(batch.trackers).reverse()) {
    if (name === batch.focus) continue;
    trace(name).stroke({ ...pen.styleOf(name), width: pen.hairline, ...(crowded && { dash: [] }) });
  }
  if (!batch.trackers[batch.focus]) return;
  const style = pen.styleOf(batch.focus);
  trace(batch.focus).fill(style.colour, 0.2).stroke(crowded ? { colour: style.colour, width: pen.hairline } : { ...style, width: 2 });
}

/** What each of the sweep's first `count` pilots heard, in the direction of its beam. */
function drawHeard(pen, disc, { x, heardDb }, count) {
  if (!x) return;
  const size = Math.min(3.5, Math.max(disc.radius / x.values.length / 1.5, 1.2));
  x.values.slice(0, count).forEach((direction, m) => {
    const reach = disc.reach(heardDb.at(m));
    pen.line(...disc.ray(direction, 0, reach)).stroke({ colour: pen.look.warn, width: size / 2.5, alpha: 0.7 });
    pen.circle(...disc.point(direction, reach), size).fill(pen.look.warn);
  });
}

function drawPaths(pen, disc, batch, i) {
  const { ink, bad, faint } = pen.look;
  const x = batch.x.at(i);
  const blocked = batch.blocked.at(i);
  pen.line(...disc.ray(x, blocked ? 0.94 * disc.radius - 14 : 0, disc.radius)).stroke({ colour: ink, alpha: 0.55 });
  if (blocked) {
    const angle = Math.asin(x) - Math.PI / 2;
    const reach = 0.94 * disc.radius - 14;
    pen.path((path) => path.arc(disc.x, disc.y, reach, angle - 22 / reach, angle + 22 / reach)).stroke({ colour: bad, width: 7 });
  }
  const notes = [blocked && "Blocked", batch.place?.behind.at(i) && "Behind the array"];
  if (batch.paths) {
    const [directions, powers] = [batch.paths.x.row(i), batch.paths.db.row(i)];
    for (let p = 1; p < directions.length; p++) {
      if (powers[p] < -40) continue;
      const alpha = clamp(1 + powers[p] / 30, 0.25, 1);
      const [tipX, tipY] = disc.point(directions[p], disc.radius);
      pen.line(disc.x, disc.y, tipX, tipY).stroke({ colour: faint, width: 1.5, dash: [4, 3], alpha });
      pen.line(tipX - 6, tipY, tipX, tipY - 6, tipX + 6, tipY, tipX, tipY + 6).fill(faint, alpha);
      if (directions.length > 2) continue;
      pen.text(`Reflection ${fixed(powers[p], 0)} dB`, ...disc.point(directions[p], 0.8 * disc.radius), { backed: true });
    }
    if (batch.paths.phaseDeg.at(i)) drawPhase(pen, batch.paths.phaseDeg.at(i));
  }
  const note = notes.filter(Boolean).join(" · ");
  if (note) pen.text(note, pen.width - 12, pen.top + 10, { align: "right", colour: bad, bold: true });
}

/** A dial whose hand points up when the channel's phase is what the trackers assume. */
function drawPhase(pen, degrees) {
  const [x, y] = [25, pen.top + 18];
  pen.circle(x, y, 12).stroke({ colour: pen.look.edge, width: 1.5 });
  pen.line(x, y, x + 12 * Math.sin(degrees * RADIANS), y - 12 * Math.cos(degrees * RADIANS)).stroke({ colour: pen.look.ink, width: 2 });
  pen.text(`Phase ${signed(degrees, 0)}°`, x + 18, y - 4, { align: "left" });
}

function drawElements(pen, disc, { antennas, trackingAntennas }) {
  const pitch = Math.min(9, (2 * ELEMENTS_REACH * disc.radius) / antennas);
  const width = Math.max(0.62 * pitch, Math.min(pitch, 1));
  for (let m = 0; m < antennas; m++) {
    const x = disc.x + (m - (antennas - 1) / 2) * pitch;
    pen.box(x - width / 2, disc.y + 2, width, m < trackingAntennas ? 10 : 5, pen.look.ink, m < trackingAntennas ? 1 : 0.45);
  }
  const label = trackingAntennas < antennas ? `${trackingAntennas} of ${antennas} track` : `${antennas} antennas`;
  pen.text(label, disc.x, disc.y + 25);
}

function drawMobile(pen, disc, batch, i) {
  const direction = batch.x.at(i);
  const [x, y] = disc.point(direction, disc.radius);
  pen.path((path) => path.roundRect(x - 6, y - 9, 12, 18, 3)).stroke({ colour: pen.look.paper, width: 3 }).fill(pen.look.ink);
  pen.box(x - 4, y - 6.5, 8, 11, pen.look.paper);
  const label = `${signed(batch.trueDeg.at(i), 0)}°`;
  const place = clamp(x + 20 * direction, 20, pen.width - 20);
  pen.text(label, place, y - 18, { colour: pen.look.ink, bold: true });
}
