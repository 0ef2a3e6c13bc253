// A pointer that presses on a plot, and drags across it.

export function attachPointer(parts, line, { name, view }, zoomTool) {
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
    line.send({ plot: name, x: x_scale.invert(across), y: y_scale.invert(down), held });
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
