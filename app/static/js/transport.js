// Play, pause, step, scrub and speed, by button and by key.
import { $, setText } from "beamcore/dom.js";
import { whole } from "beamcore/format.js";

export function attachTransport(player, stage, restart) {
  const [play, scrub, speed] = ["#play", "#scrub", "#speed"].map((id) => $(id));
  const toggle = () => {
    if (!player.playing && player.atEnd) restart();
    player.setPlaying(!player.playing);
  };
  play.addEventListener("click", toggle);
  $("#step").addEventListener("click", () => player.step());
  $("#restart").addEventListener("click", restart);
  speed.addEventListener("change", () => player.setSpeed(Number(speed.value)));
  scrub.addEventListener("pointerdown", () => player.setPlaying(false));
  scrub.addEventListener("input", () => player.seek(Number(scrub.value)));

  let shownSpeed;
  player.watch(() => {
    play.classList.toggle("playing", player.playing);
    setText($("span", play), player.playing ? "Pause" : player.atEnd ? "Again" : "Play");
    setText($("#slot"), `${player.atEnd ? "End:" : "Slot"} ${whole(player.cursor)}`);
    Object.assign(scrub, { min: player.tape.first, max: player.furthest, value: player.cursor });
    if (shownSpeed !== player.speed) speed.value = shownSpeed = player.speed;
  });

  const keys = {
    " ": toggle,
    ArrowRight: () => player.step(),
    ArrowLeft: () => player.seek(player.cursor - 1),
    Escape: () => stage.expand(null),
  };
  addEventListener("keydown", (event) => {
    const plot = stage.shown[Number(event.key) - 1];
    const act = plot ? () => stage.expand(stage.expanded === plot ? null : plot) : keys[event.key];
    const plain = !event.ctrlKey && !event.metaKey && !event.altKey && !event.defaultPrevented;
    if (!act || !plain || document.body.dataset.tab !== "live" || hasOwnUse(event)) return;
    event.preventDefault();
    act();
  });
  // What the mouse has used gives up the focus, so that the space bar still plays and pauses.
  addEventListener("click", ({ detail, target }) => {
    const used = target.closest?.("button, summary, [type=checkbox], .presenter [type=range]");
    if (detail && used && !used.closest("dialog")) used.blur();
  });
}

function hasOwnUse({ key, target }) {
  if (target.matches("[type=text], textarea, select, dialog *")) return true;
  if (key === " ") return target.matches("button, summary, [type=checkbox]");
  return key.startsWith("Arrow") && target.matches("[type=range]");
}
