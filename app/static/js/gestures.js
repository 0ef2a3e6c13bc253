// Hands on the run: dragging the mobile, placing the estimate, and holding a blockage.
import { $, setPressed } from "beamcore/dom.js";
import { clamp } from "beamcore/format.js";

const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const KEY_STEP = { degrees: 2, sine: 0.05 };

export function attachGestures(line, player, stage) {
  attachDragging(line, player, stage);
  attachPlacing(line, player, stage);
  attachBlocking(line);
}

function attachDragging(line, player, stage) {
  const { canvas } = stage.plots.pattern;
  let movable = false;
  let angle = null;
  const move = (to, held) =>
    line.change({ type: "drag", angle: clamp(to, -90, 90), held }, (_, next) => next);
  const follow = (event) => move((angle = stage.plots.pattern.scale.angleAt(...stage.locate("pattern", event))), true);
  const release = () => {
    if (angle !== null) move(angle, false);
    angle = null;
    canvas.classList.remove("dragging");
  };
  line.on("state", (state) => canvas.classList.toggle("draggable", (movable = state.movable)));
  canvas.addEventListener("pointerdown", (event) => {
    if (!movable || event.button || !stage.plots.pattern.scale) return;
    canvas.setPointerCapture(event.pointerId);
    canvas.classList.add("dragging");
    // A finger may only be scrolling the page, so it takes hold once it moves sideways.
    if (event.pointerType !== "touch") follow(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    const sideways = angle !== null || Math.abs(event.movementX) > Math.abs(event.movementY);
    if (canvas.hasPointerCapture(event.pointerId) && movable && sideways) follow(event);
  });
  canvas.addEventListener("lostpointercapture", release);
  asSlider(canvas, player, 90, ({ batch, i }) => batch.trueDeg.at(i), (now, sign) => {
    if (movable) move(now + sign * KEY_STEP.degrees, false);
  });
}

function attachPlacing(line, player, stage) {
  const { canvas } = stage.plots.pull;
  const place = (x) => line.change({ type: "place", x }, (_, next) => next);
  canvas.classList.add("clickable");
  canvas.addEventListener("click", (event) => {
    if (stage.plots.pull.scale) place(stage.plots.pull.scale.sineAt(...stage.locate("pull", event)));
  });
  const estimate = ({ batch, i }) => batch.trackers[batch.pull.rider]?.x.at(i) ?? 0;
  asSlider(canvas, player, 1, estimate, (now, sign) => place(now + sign * KEY_STEP.sine));
}

/** Let a plot take the keyboard's focus, and its arrows do what a pointer does. */
function asSlider(canvas, player, reach, valueOf, nudge) {
  const attributes = { role: "slider", tabindex: 0, "aria-valuemin": -reach, "aria-valuemax": reach, "aria-valuenow": 0 };
  for (const [name, value] of Object.entries(attributes)) canvas.setAttribute(name, value);
  const announce = () => player.frame && canvas.setAttribute("aria-valuenow", valueOf(player.frame.pose).toFixed(2));
  canvas.addEventListener("focus", announce);
  canvas.addEventListener("mousedown", (event) => event.preventDefault()); // so arrows still step
  canvas.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key] || !player.frame) return;
    event.preventDefault();
    nudge(valueOf(player.frame.pose), ARROWS[event.key] * (event.shiftKey ? 5 : 1));
  });
  player.watch(() => player.playing || announce());
}

function attachBlocking(line) {
  const button = $("#block");
  let holding = false;
  const hold = (held) => {
    if (held === holding) return;
    setPressed(button, (holding = held));
    line.change({ type: "block", held });
  };
  const byKey = (held) => (event) => [" ", "Enter"].includes(event.key) && hold(held);
  button.addEventListener("pointerdown", (event) => {
    button.setPointerCapture(event.pointerId);
    hold(true);
  });
  button.addEventListener("keydown", byKey(true));
  button.addEventListener("keyup", byKey(false));
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  for (const end of ["lostpointercapture", "blur"]) button.addEventListener(end, () => hold(false));
}
