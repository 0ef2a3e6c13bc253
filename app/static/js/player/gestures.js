// Gestures on the run: dragging and arrow keys on a plot, holding a blockage, and the focus.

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
  parts.on("click", ".tries", () => bringIntoView(parts));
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

/** On a phone a lesson's buttons stay on screen while its plots scroll away. */
function bringIntoView(parts) {
  const leads = (plot) => getComputedStyle(plot).getPropertyValue("--leading") === "1";
  const leading = [...parts.all(".plot")].find(leads);
  leading?.scrollIntoView({ block: "nearest" });
}

export function attachPointer(parts, client, { name, view }, zoomTool) {
  let pressed = false;
  /** The latest event of a pointer that has taken hold. */
  let holding = null;

  function placeOf({ clientX, clientY }) {
    const { left, top } = view.el.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  function point(event, held) {
    const [across, down] = placeOf(event);
    const { x_scale, y_scale } = view.frame;
    client.send({ plot: name, x: x_scale.invert(across), y: y_scale.invert(down), held });
    view.el.blur(); // so that the arrow keys still step
    pressed = held;
    holding = held ? event : null;
  }

  function press(event) {
    if (event.button || zoomTool.active || !view.frame.bbox.contains(...placeOf(event))) return;
    pressed = true;
    holding = null;
    // A finger may only be scrolling the page, so it takes hold once it moves sideways.
    if (event.pointerType !== "touch") point(event, true);
  }

  view.el.addEventListener("pointerdown", press, { capture: true });
  parts.onPage("pointermove", (event) => {
    const sideways = Math.abs(event.movementX) > Math.abs(event.movementY);
    if (pressed && (holding || sideways)) point(event, true);
  });
  parts.onPage("pointerup", (event) => {
    if (pressed) point(event, false);
  });
  parts.onPage("pointercancel", () => {
    if (holding) point(holding, false);
    pressed = false;
  });
}
