// Typing into fields. Bokeh's number field drops each key that it does not expect, which turns
// "0,5" into 5. So the text goes to the server as it was typed, to be read or refused there.
import { setHere, wordsOf } from "beamcore/parts.js";

const NUMBER_FIELDS = ".field:is(.number, .integer)";
const STEPS = { ArrowUp: 1, ArrowDown: -1, PageUp: 5, PageDown: -5 };

export function attachFields(parts, client) {
  /** The inputs whose text has not been sent, and those whose text is with the server. */
  const edited = new Set();
  const waiting = new Set();

  async function commit(event) {
    const input = event.target;
    event.stopPropagation();
    if (!edited.delete(input)) return;
    waiting.add(input);
    const text = input.value;
    await client.send({ setting: wordsOf(input, "key"), text });
    waiting.delete(input);
    // At this event Bokeh shows the value that it holds, which after a refusal is the old one.
    if (input.value === text) input.dispatchEvent(new Event("focusout"));
  }

  function keepText(event) {
    if (waiting.has(event.target)) event.stopPropagation();
  }

  parts.on("input", NUMBER_FIELDS, (event, { shadowRoot }) => {
    event.stopPropagation();
    edited.add(event.composedPath()[0]);
    // These two events do not reach the page.
    shadowRoot.addEventListener("change", commit, { capture: true });
    shadowRoot.addEventListener("focusout", keepText, { capture: true });
  });
  parts.on("keydown", NUMBER_FIELDS, (event, field) => {
    if (!STEPS[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    const [input] = event.composedPath();
    if (edited.has(input)) input.dispatchEvent(new Event("change")); // to step from what was typed
    client.send({ setting: wordsOf(field, "key"), steps: STEPS[event.key] });
  });
  // Scrolling the sidebar must not change the field that has the focus.
  parts.on("wheel", NUMBER_FIELDS, (event) => event.stopPropagation());
  submitOnEnter(parts);
  emptyUnsetNumbers(parts);
}

/** Panel sends a number that becomes unset as NaN, and Bokeh would write that in the field. */
function emptyUnsetNumbers({ model: { document }, signal }) {
  function empty({ model, attr, value }) {
    if (attr === "value" && Number.isNaN(value)) setHere(model, { value: null });
  }

  document.on_change(empty);
  signal.addEventListener("abort", () => document.remove_on_change(empty));
}

function submitOnEnter(parts) {
  parts.on("keydown", ".dialog, .form", (event, form) => {
    if (event.key !== "Enter" || !event.composedPath()[0].matches("input, select")) return;
    const [primary] = parts.all(".primary", form);
    // By then the field has sent its text.
    setTimeout(() => primary.shadowRoot.querySelector("button").click());
  });
}
