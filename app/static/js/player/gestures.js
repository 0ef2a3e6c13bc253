// Gestures on the run: arrow keys on a plot, holding a blockage, and the focus.

const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const UPWARD = ["ArrowUp", "ArrowDown"];
const STEPS_WITH_SHIFT = 5;

export function attachGestures(parts, client) {
  parts.on("keydown", "[data-gesture]", (event, figure) => {
    if (!ARROWS[event.key] || event.composedPath()[0] !== figure) return;
    event.preventDefault();
    const steps = ARROWS[event.key] * (event.shiftKey ? STEPS_WITH_SHIFT : 1);
    client.send({ plot: figure.dataset.gesture, steps, upward: UPWARD.includes(event.key) });
  });
  parts.on("click", "[data-focus]", (_, { dataset }) => client.send({ focus: dataset.focus }));
  // A download holds the slots that have been shown, so the server must know how many that is.
  parts.on("pointerdown keydown", ".download", () => client.send());
  if (parts.model.own_page) followSliders(parts, client);
  attachBlockage(parts, client);
}

/** The slot on screen follows a slider's value unasked, which saves a round trip. */
function followSliders(parts, client) {
  parts.model.document.on_change(({ model, attr, sync }) => {
    if (attr === "value" && sync && model.css_classes?.includes("slider")) {
      client.clock.waitForChange();
      client.send();
    }
  });
}

function attachBlockage(parts, client) {
  let holding = false;

  function hold(held) {
    if (held === holding) return;
    holding = held;
    client.send({ block: held });
  }

  parts.on("pointerdown", ".block", () => hold(true));
  parts.on("keydown keyup", ".block", ({ key, type }) => {
    if (key === " " || key === "Enter") hold(type === "keydown");
  });
  parts.on("focusout", ".block", () => hold(false));
  parts.on("contextmenu", ".block", (event) => event.preventDefault());
  parts.onPage("pointerup pointercancel", () => hold(false));
}
