// Hands on the run: arrow keys on a plot, holding a blockage, and choosing the focus.

const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const UPWARD = ["ArrowUp", "ArrowDown"];
const STEPS_WITH_SHIFT = 5;

export function attachGestures(parts, line) {
  parts.on("keydown", "[data-gesture]", (event, figure) => {
    if (!ARROWS[event.key] || event.composedPath()[0] !== figure) return;
    event.preventDefault();
    const steps = ARROWS[event.key] * (event.shiftKey ? STEPS_WITH_SHIFT : 1);
    line.send({ plot: figure.dataset.gesture, steps, upward: UPWARD.includes(event.key) });
  });
  parts.on("click", "[data-focus]", (_, { dataset }) => line.send({ focus: dataset.focus }));
  // A download holds the slots that have been shown, so the server must hear how many that is.
  parts.on("pointerdown keydown", ".download", () => line.send());
  parts.on("click", ".tries", () => bringIntoView(parts));
  if (parts.model.own_page) followSliders(parts, line);
  attachBlockage(parts, line);
}

/** The slot on screen follows a slider's value unasked, which saves a round trip. */
function followSliders(parts, line) {
  parts.model.document.on_change(({ model, attr, sync }) => {
    if (attr === "value" && sync && model.css_classes?.includes("slider")) line.send();
  });
}

function attachBlockage(parts, line) {
  let holding = false;

  function hold(held) {
    if (held === holding) return;
    holding = held;
    line.send({ block: held });
  }

  parts.on("pointerdown", ".block", () => hold(true));
  parts.on("keydown keyup", ".block", ({ key, type }) => {
    if (key === " " || key === "Enter") hold(type === "keydown");
  });
  parts.on("focusout", ".block", () => hold(false));
  parts.on("contextmenu", ".block", (event) => event.preventDefault());
  parts.onPage("pointerup pointercancel", () => hold(false));
}

/** On a phone a lesson's buttons stay on screen while its plots scroll away. */
function bringIntoView(parts) {
  const leads = (plot) => getComputedStyle(plot).getPropertyValue("--leading") === "1";
  const leading = [...parts.all(".plot")].find(leads);
  leading?.scrollIntoView({ block: "nearest" });
}
