// The player: makes its parts and joins them. `live/layout.py` is the other end.
import { attachAccessibleNames } from "beamcore/accessibility.js";
import { attachAnswers } from "beamcore/answer_sheet.js";
import { Client } from "beamcore/client.js";
import { Clock } from "beamcore/clock.js";
import { Display } from "beamcore/display.js";
import { attachFields } from "beamcore/fields.js";
import { keepFocus } from "beamcore/focus.js";
import { attachGestures } from "beamcore/gestures.js";
import { attachLesson } from "beamcore/lesson.js";
import { attachMenus } from "beamcore/menus.js";
import { attachModes } from "beamcore/modes.js";
import { Parts } from "beamcore/parts.js";
import { attachTerms, attachText } from "beamcore/text.js";
import { attachTooltip } from "beamcore/tooltip.js";
import { attachKeys, attachTransport } from "beamcore/transport.js";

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
  const display = new Display(clock, parts);
  clock.receive(model.batches);
  const isReplay = model.last_recorded !== null;
  if (isReplay) {
    clock.buffer.frames = clock.buffer.between(
      model.last_recorded - model.history,
      model.last_recorded,
    );
    clock.set({ cursor: clock.buffer.first, furthest: clock.buffer.last, sweep: null });
  } else {
    clock.client = new Client(model, clock);
    attachGestures(parts, clock.client);
    attachFields(parts, clock.client);
    attachLesson(parts);
    attachAnswers(parts);
  }
  attachModes(parts, display);
  attachAccessibleNames(parts);
  keepFocus(parts);
  attachMenus(parts);
  attachTerms(parts);
  attachTooltip(parts, clock, display);
  attachTransport(parts, clock);
  attachText(parts, clock, display);
  attachKeys(parts, clock, display);
  // For the browser's console, and for tests.
  window.beamcore = { clock, display, parts, client: clock.client };
  parts.root.beamcore = window.beamcore;
  if (model.own_page) document.querySelector("#loading")?.remove();
}
