// The player: makes its parts and joins them. `live/player.py` is the other end.
import { Clock } from "beamcore/clock.js";
import { attachGestures } from "beamcore/gestures.js";
import { attachKeys } from "beamcore/keys.js";
import { Line } from "beamcore/line.js";
import { attachMenus } from "beamcore/menus.js";
import { attachNames } from "beamcore/names.js";
import { Parts } from "beamcore/parts.js";
import { attachRoom } from "beamcore/room.js";
import { Stage } from "beamcore/stage.js";
import { attachTerms } from "beamcore/terms.js";
import { attachTooltip } from "beamcore/tooltip.js";
import { attachTransport } from "beamcore/transport.js";
import { attachWords } from "beamcore/words.js";

export function render({ model, data, el }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  const ending = new AbortController();
  model.on("remove", () => ending.abort());

  function startOnceShown() {
    // Panel drops what the server sends before the document has said that it is ready.
    const ready = el.isConnected && (!model.served || model.document.is_idle);
    if (ready) start(model, new Parts(model, el, ending.signal));
    else if (!ending.signal.aborted) requestAnimationFrame(startOnceShown);
  }

  startOnceShown();
}

function start(model, parts) {
  const clock = new Clock(model.history, parts.signal);
  const stage = new Stage(clock, parts);
  clock.receive(model.batches);
  const isReplay = model.last_recorded !== null;
  if (isReplay) {
    clock.tape.frames = clock.tape.between(0, model.last_recorded);
    clock.set({ cursor: clock.tape.first, furthest: clock.tape.last, sweep: null });
  } else {
    clock.line = new Line(model, clock);
    attachGestures(parts, clock.line);
  }
  attachRoom(parts, stage);
  attachNames(parts);
  attachMenus(parts);
  attachTerms(parts);
  attachTooltip(parts, clock, stage);
  attachTransport(parts, clock);
  attachWords(parts, clock, stage);
  attachKeys(parts, clock, stage);
  // For the browser's console, and for tests.
  window.beamcore = { clock, stage, parts, line: clock.line };
  parts.root.beamcore = window.beamcore;
  if (model.own_page) document.querySelector("#loading")?.remove();
}
