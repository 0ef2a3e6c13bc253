// Dragging on a plot. A mouse acts at once. A finger may be scrolling the page, or tapping to read
// a value, so it acts only once it has moved: sideways, or in any direction from a handle.

const DRAG_PX = 8;
const HANDLE_PX = 24;

export function attachPointer(parts, client, { name, figure, view }, zoomTool) {
  /** Where a pointer came down, and its latest event since it took hold. */
  let pressed = null;
  let holding = null;

  function placeOf({ clientX, clientY }) {
    const { left, top } = view.el.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  function point(event, held) {
    const [across, down] = placeOf(event);
    const { x_scale, y_scale } = view.frame;
    const [x, y] = [x_scale.invert(across), y_scale.invert(down)];
    client.send({ plot: name, x, y, held, handle: pressed.handle || null });
    view.el.blur(); // so that the arrow keys still step
    holding = event;
  }

  /** The name of the nearest handle within reach. It is "" if it has none, and null for no handle. */
  function handleAt(event) {
    const [across, down] = placeOf(event);
    const { x_scale, y_scale } = view.frame;
    const handles = figure.renderers.find(({ tags }) => tags[0]?.handles)?.data_source.data;
    let [nearest, least] = [null, HANDLE_PX];
    handles?.x.forEach((x, k) => {
      const away = Math.hypot(x_scale.compute(x) - across, y_scale.compute(handles.y[k]) - down);
      if (away < least) [nearest, least] = [handles.handle[k] || "", away];
    });
    return nearest;
  }

  function press(event) {
    const inFrame = view.frame.bbox.contains(...placeOf(event));
    if (event.button || !event.isPrimary || zoomTool.active || !inFrame) return;
    const { pointerId, clientX, clientY } = event;
    const handle = handleAt(event);
    pressed = { pointerId, clientX, clientY, handle, onHandle: handle !== null };
    if (event.pointerType !== "touch") point(event, true);
  }

  function startsADrag({ clientX, clientY }) {
    const [across, down] = [clientX - pressed.clientX, clientY - pressed.clientY].map(Math.abs);
    return Math.hypot(across, down) > DRAG_PX && (pressed.onHandle || across > down);
  }

  function keepFromScrolling(event) {
    if (holding || pressed?.onHandle || zoomTool.active) event.preventDefault();
  }

  view.el.addEventListener("pointerdown", press, { capture: true });
  view.el.addEventListener("touchmove", keepFromScrolling, { passive: false });
  parts.onPage("pointermove", (event) => {
    if (event.pointerId !== pressed?.pointerId) return;
    if (holding || startsADrag(event)) point(event, true);
  });
  parts.onPage("pointerup pointercancel", (event) => {
    if (event.pointerId !== pressed?.pointerId) return;
    if (holding) point(event.type === "pointerup" ? event : holding, false);
    pressed = holding = null;
  });
}
