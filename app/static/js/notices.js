// Messages in the corner. They are only ever text.
import { $, $$ } from "beamcore/dom.js";

const MOST_SHOWN = 5;
const READING_MS = 8000;

export function notify(text, busy = false) {
  const shown = () => $$("#notices .notice");
  for (const same of shown()) if ($("p", same).textContent === text) same.remove();
  const notice = $("#notice").content.firstElementChild.cloneNode(true);
  notice.dataset.since = performance.now();
  notice.classList.toggle("busy", busy);
  $("p", notice).textContent = text;
  $("button", notice).addEventListener("click", () => notice.remove());
  $("#notices").append(notice);
  for (const old of shown().slice(0, -MOST_SHOWN)) old.remove();
}

export function notifyAll(texts) {
  const extra = texts.length > MOST_SHOWN ? texts.length - MOST_SHOWN + 1 : 0;
  for (const text of texts.slice(0, texts.length - extra)) notify(text);
  if (extra) notify(`There are ${extra} more problems like these.`);
}

/** Once a person has gone on to something else, what they have had time to read can go. */
export function dismissOld() {
  for (const notice of $$("#notices .notice:not(.busy)")) {
    if (performance.now() - notice.dataset.since > READING_MS) notice.remove();
  }
}

/** Say what is under way, or with no text, that it is over. */
export function showBusy(text) {
  for (const notice of $$("#notices .busy")) notice.remove();
  if (text) notify(text, true);
}
