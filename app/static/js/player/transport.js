// Play, pause, step, scrub and speed, by widget and by key. The widgets and the clock stay in step.
import { setHere } from "beamcore/parts.js";

export function attachTransport(parts, clock) {
  parts.follow("speed", "value", (speed) => clock.set({ speed: Number(speed) }));
  parts.on("click", ".step", () => clock.step());
  attachPlay(parts, clock);
  attachScrub(parts, clock);
}

function attachPlay(parts, clock) {
  const play = parts.get("play");

  function restart() {
    if (clock.client) clock.client.send({ restart: true });
    else clock.set({ cursor: clock.buffer.first });
  }

  if (!clock.client) parts.on("click", ".restart", restart); // otherwise the server does this
  parts.follow("play", "active", (playing) => {
    if (playing === clock.playing) return;
    if (playing && clock.frame && clock.atEnd) restart();
    clock.set({ playing, steps: 0 });
  });
  clock.watchers.push(() => {
    const { playing, atEnd, sweep } = clock;
    if (play.active !== playing) clock.client?.send(); // so that the server knows how far it has come
    play.active = playing;
    const whenStopped = atEnd ? "Again" : "Play";
    setHere(play, { label: playing ? "Pause" : whenStopped });
    parts.root.toggleAttribute("data-paused", !playing && !sweep);
  });
}

function attachScrub(parts, clock) {
  const scrub = parts.get("scrub");
  const span = () => clock.furthest - clock.buffer.first;
  /** Where the handle stands, from 0 at the oldest slot to 1 at the furthest. */
  let share = 1;
  const slotAtHandle = () => Math.round(clock.buffer.first + share * span());

  parts.on("pointerdown", ".scrub", () => clock.seek(clock.cursor));
  parts.follow("scrub", "value", (value) => {
    if (value === share) return; // the clock has moved it
    share = value;
    clock.seek(slotAtHandle());
  });
  clock.watchers.push(() => {
    if (slotAtHandle() === clock.cursor) return;
    share = span() ? (clock.cursor - clock.buffer.first) / span() : 1;
    setHere(scrub, { value: share });
  });
}

export function attachKeys(parts, clock, display) {
  const keys = {
    " ": () => parts.get("play").setv({ active: !clock.playing }),
    ArrowRight: () => clock.step(),
    ArrowLeft: () => clock.seek(clock.cursor - 1),
    Escape: () => display.expand(null),
  };
  parts.onKey((event, element) => {
    const plot = display.shown[Number(event.key) - 1];
    const act = plot ? () => display.expand(plot) : keys[event.key];
    const modified = event.ctrlKey || event.metaKey || event.altKey;
    if (!act || modified || !clock.inSight || hasOwnUse(event.key, element)) return;
    event.preventDefault();
    act();
  });
  if (parts.model.own_page) giveUpFocusAfterPointing(parts);
}

function hasOwnUse(key, element) {
  if (element.matches("[type=text], textarea, select")) return true;
  const pressable = "button, [type=checkbox], .bk-ClickButton, .bk-OnOffButton";
  if (key === " ") return element.matches(pressable);
  return key.startsWith("Arrow") && element.matches("[role=slider], [data-gesture]");
}

/** What a pointer has used gives up the focus, so that the keys still play, pause and step. */
function giveUpFocusAfterPointing(parts) {
  let pointedAt = null;
  parts.on("click", "button, [type=checkbox]", (event, used) => {
    const byPointer = event.detail > 0;
    if (byPointer) used.blur();
  });
  parts.onPage("pointerdown keydown", ({ type }, target) => {
    pointedAt = type === "pointerdown" ? target : null;
  });
  parts.on("input", "select", (_, select) => {
    if (pointedAt) setTimeout(() => select.blur());
  });
  // A drag may end anywhere, so the slider is known by where it began.
  const handle = () => pointedAt?.closest(".noUi-target")?.querySelector("[role=slider]");
  parts.onPage("pointerup", () => setTimeout(() => handle()?.blur()));
}
