// Hands on the run: pointers and arrow keys on a plot, holding a blockage, and choosing the focus.

const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

export function attachGestures(parts, line) {
  parts.on("keydown", "[data-gesture]", (event, figure) => {
    if (!ARROWS[event.key] || event.composedPath()[0] !== figure) return;
    event.preventDefault();
    line.send({ plot: figure.dataset.gesture, steps: ARROWS[event.key] * (event.shiftKey ? 5 : 1) });
  });
  parts.on("click", "[data-focus]", (_, { dataset }) => line.send({ focus: dataset.focus }));
  // A download holds the slots that have been shown, so the server must hear how many that is.
  for (const type of ["pointerdown", "keydown"]) parts.on(type, ".download", () => line.send());
  // The slot on screen follows a slider's value unasked, which saves a round trip.
  const slid = ({ model, attr, sync }) => attr === "value" && sync && model.css_classes?.includes("slider");
  if (parts.model.own_page) parts.model.document.on_change((event) => slid(event) && line.send());

  parts.on("click", ".tries", () => bringIntoView(parts));

  let holding = false;
  const hold = (held) => held === holding || line.send({ block: (holding = held) });
  const byKey = (held) => ({ key }) => [" ", "Enter"].includes(key) && hold(held);
  parts.on("pointerdown", ".block", () => hold(true));
  parts.on("keydown", ".block", byKey(true));
  parts.on("keyup", ".block", byKey(false));
  parts.on("focusout", ".block", () => hold(false));
  parts.on("contextmenu", ".block", (event) => event.preventDefault());
  for (const type of ["pointerup", "pointercancel"]) parts.on(type, "*", () => hold(false), window);
}

/** On a phone a lesson's buttons stay on screen while its plots scroll away. */
function bringIntoView(parts) {
  const leads = (plot) => getComputedStyle(plot).getPropertyValue("--leading") === "1";
  [...parts.all(".plot")].find(leads)?.scrollIntoView({ block: "nearest" });
}

export function attachPointer(parts, line, { name, view }, zoomTool) {
  let pressed = null;
  const within = ({ clientX, clientY }) => {
    const { left, top } = view.el.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const point = (event, held) => {
    const [across, down] = within(event);
    line.send({ plot: name, x: view.frame.x_scale.invert(across), y: view.frame.y_scale.invert(down), held });
    view.el.blur(); // so that the arrow keys still step
    pressed = held && { ...pressed, holding: event };
  };
  view.el.addEventListener("pointerdown", (event) => {
    if (event.button || zoomTool.active || !view.frame.bbox.contains(...within(event))) return;
    pressed = {};
    // A finger may only be scrolling the page, so it takes hold once it moves sideways.
    if (event.pointerType !== "touch") point(event, true);
  }, true);
  const whilePressed = (type, act) => parts.on(type, "*", (event) => pressed && act(event), window);
  const sideways = ({ movementX, movementY }) => Math.abs(movementX) > Math.abs(movementY);
  whilePressed("pointermove", (event) => (pressed.holding || sideways(event)) && point(event, true));
  whilePressed("pointerup", (event) => point(event, false));
  whilePressed("pointercancel", () => (pressed.holding ? point(pressed.holding, false) : (pressed = null)));
}
