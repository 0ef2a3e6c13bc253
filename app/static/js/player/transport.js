// Play, pause, step, scrub and speed: the widgets set the clock, and the clock sets them.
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
    if (clock.line) clock.line.send({ restart: true });
    else clock.set({ cursor: clock.tape.first });
  }

  if (!clock.line) parts.on("click", ".restart", restart); // otherwise the server hears the button
  parts.follow("play", "active", (playing) => {
    if (playing === clock.playing) return;
    if (playing && clock.frame && clock.atEnd) restart();
    clock.set({ playing, steps: 0 });
  });
  clock.watchers.push(() => {
    const { playing, atEnd, sweep } = clock;
    if (play.active !== playing) clock.line?.send(); // so that the server knows how far it has come
    play.active = playing;
    const whenStopped = atEnd ? "Again" : "Play";
    setHere(play, { label: playing ? "Pause" : whenStopped });
    parts.root.toggleAttribute("data-paused", !playing && !sweep);
  });
}

function attachScrub(parts, clock) {
  const scrub = parts.get("scrub");
  const span = () => clock.furthest - clock.tape.first;
  /** Where the handle stands, from 0 at the oldest slot to 1 at the furthest. */
  let share = 1;
  const slotAtHandle = () => Math.round(clock.tape.first + share * span());

  parts.on("pointerdown", ".scrub", () => clock.seek(clock.cursor));
  parts.follow("scrub", "value", (value) => {
    if (value === share) return; // the clock has moved it
    share = value;
    clock.seek(slotAtHandle());
  });
  clock.watchers.push(() => {
    if (slotAtHandle() === clock.cursor) return;
    share = span() ? (clock.cursor - clock.tape.first) / span() : 1;
    setHere(scrub, { value: share });
  });
}
