// The route from above, with north up. It needs no map.
import { clamp, short, whole } from "beamcore/format.js";
import { roundUp } from "beamcore/plots/axes.js";

const RADIANS = Math.PI / 180;
const MARGIN = 26;

export function drawPlan(pen, { frame, route }) {
  const { batch, i } = frame.pose;
  if (!route || !batch.place) return;
  const { ink, faint } = pen.look;
  const [easts, norths] = [0, 1].map((axis) => [0, ...route.points.map((point) => point[axis])]);
  const span = (values) => Math.max(Math.max(...values) - Math.min(...values), 1e-3);
  const middle = (values) => (Math.max(...values) + Math.min(...values)) / 2;
  const room = pen.height - pen.top - 18;
  const scale = Math.min((pen.width - 2 * MARGIN) / span(easts), (room - 2 * MARGIN) / span(norths));
  const origin = [pen.width / 2 - scale * middle(easts), pen.top + room / 2 + scale * middle(norths)];
  const place = (east, north) => [origin[0] + scale * east, origin[1] - scale * north];
  const toward = (degrees, reach) => {
    const bearing = (route.facing + degrees) * RADIANS;
    return [origin[0] + reach * Math.sin(bearing), origin[1] - reach * Math.cos(bearing)];
  };
  const mobile = place(batch.place.east.at(i), batch.place.north.at(i));

  pen.line(...route.points.flatMap((point) => place(...point))).stroke({ colour: faint, width: 2, alpha: 0.55 });
  if (batch.beamEdgesDeg) {
    const { colour } = pen.styleOf(batch.focus);
    const reach = 1.1 * Math.hypot(mobile[0] - origin[0], mobile[1] - origin[1]) + 14;
    const [from, to] = batch.beamEdgesDeg.row(i);
    // The array cannot tell front from back, so the beam has a twin behind it.
    for (const [mirror, alpha] of [[(d) => d, 0.35], [(d) => 180 - d, batch.place.behind.at(i) ? 0.35 : 0]]) {
      const rim = [0, 0.25, 0.5, 0.75, 1].flatMap((share) => toward(mirror(from + share * (to - from)), reach));
      pen.line(...origin, ...rim, ...origin).fill(colour, alpha).stroke({ colour, alpha: 2 * alpha });
    }
  }
  pen.line(...toward(-90, 11), ...toward(90, 11)).stroke({ colour: ink, width: 4 });
  const [x, y] = toward(180, 15);
  pen.text("Station", clamp(x + 1.2 * (x - origin[0]), 26, pen.width - 26), y, { colour: ink, backed: true });
  pen.circle(...mobile, 5.5).stroke({ colour: pen.look.paper, width: 3 }).fill(ink);

  const metres = roundUp(36 / scale);
  pen.line(12, pen.height - 12, 12 + metres * scale, pen.height - 12).stroke({ colour: faint, width: 2 });
  pen.text(`${(metres < 100 ? short : whole)(metres)} m`, 18 + metres * scale, pen.height - 12, { align: "left" });
  pen.text("↑ North", pen.width - 12, pen.height - 12, { align: "right" });
  if (batch.place.behind.at(i)) pen.text("Behind the array", 12, pen.top + 8, { align: "left", colour: pen.look.bad, bold: true });
}
