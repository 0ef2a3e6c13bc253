// The player: makes its parts and joins them. `live/player.py` is the other end.
import { Clock } from "beamcore/clock.js";
import { attachGestures } from "beamcore/gestures.js";
import { Line } from "beamcore/line.js";
import { attachMenus } from "beamcore/menus.js";
import { Parts } from "beamcore/parts.js";
import { attachRoom } from "beamcore/room.js";
import { Stage } from "beamcore/stage.js";
import { attachTerms } from "beamcore/terms.js";
import { attachTooltip } from "beamcore/tooltip.js";
import { attachTransport } from "beamcore/transport.js";

export function render({ model, data, el }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  const ending = new AbortController();
  model.on("remove", () => ending.abort());
  (function startOnceShown() {
    // Panel drops what the server sends before the document has said that it is ready.
    if (el.isConnected && (!model.served || model.document.is_idle)) start(model, new Parts(model, el, ending.signal));
    else if (!ending.signal.aborted) requestAnimationFrame(startOnceShown);
  })();
}

function start(model, parts) {
  const clock = new Clock(model.history, parts.signal);
  const stage = new Stage(clock, parts);
  clock.receive(model.batches);
  if (model.last_recorded === null) attachGestures(parts, (clock.line = new Line(model, clock)));
  else {
    clock.tape.frames = clock.tape.between(0, model.last_recorded);
    clock.set({ cursor: clock.tape.first, furthest: clock.tape.last, sweep: null });
  }
  attachRoom(model, parts, stage);
  attachMenus(model, parts);
  attachTerms(model, parts);
  attachTooltip(parts, clock, stage);
  attachTransport(model, parts, clock, stage);
  // For the browser's console, and for tests.
  parts.root.beamcore = window.beamcore = { clock, stage, parts, line: clock.line };
  if (model.own_page) document.querySelector("#loading")?.remove();
}
