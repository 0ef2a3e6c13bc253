// Play, pause, step, scrub and speed, by widget and by key, and the words that go with them.
import { setHere, wordsOf } from "beamcore/parts.js";

export function attachTransport(model, parts, clock, stage) {
  const [play, scrub] = [parts.get("play"), parts.get("scrub")];
  const restart = () => (clock.line ? clock.line.send({ restart: true }) : clock.set({ cursor: clock.tape.first }));
  parts.follow("play", "active", (playing) => {
    if (playing && !clock.playing && clock.frame && clock.atEnd) restart();
    if (playing !== clock.playing) clock.set({ playing, steps: 0 });
  });
  parts.follow("speed", "value", (speed) => clock.set({ speed: Number(speed) }));
  parts.on("click", ".step", () => clock.step());
  if (!clock.line) parts.on("click", ".restart", restart);

  let [share, help] = [1, ""];
  parts.on("pointerdown", ".scrub", () => clock.seek(clock.cursor));
  const scrubbedTo = (value) => Math.round(clock.tape.first + value * (clock.furthest - clock.tape.first));
  parts.follow("scrub", "value", (value) => value === share || clock.seek(scrubbedTo((share = value))));
  for (const type of ["pointerover", "focusin"]) {
    parts.on(type, "*", (_, element) => {
      help = element.closest("[title]")?.title || wordsOf(element, "help");
      say("hint", help || clock.frame?.pose.batch.hint);
    });
  }

  const readouts = parts.scan();
  const say = (key, ...cells) => readouts.has(key) && setHere(readouts.get(key).data, { cells });
  clock.watchers.push(() => {
    const { playing, atEnd, cursor, furthest, tape } = clock;
    if (play.active !== playing) clock.line?.send(); // so that the server knows how far it has come
    play.active = playing;
    setHere(play, { label: playing ? "Pause" : atEnd ? "Again" : "Play" });
    parts.root.toggleAttribute("data-paused", !playing && !clock.sweep);
    const span = furthest - tape.first;
    if (scrubbedTo(share) !== cursor) setHere(scrub, { value: (share = span ? (cursor - tape.first) / span : 1) });
  });
  stage.readers.push(() => {
    const { atEnd, cursor, frame } = clock;
    say("slot", atEnd ? "End:" : "Slot", cursor.toLocaleString("en-US"));
    say("hint", help || frame.pose.batch.hint);
    say("summary", frame.pose.batch.summary);
    say("earlier", earlierNote(clock));
  });
  attachKeys(model, parts, clock, stage, () => (play.active = !clock.playing));
}

/** Scrubbing can show a slot from before the controls were last changed. */
function earlierNote({ tape, frame, furthest }) {
  if (frame.pose.batch.summary === tape.latest.summary) return "";
  const marks = tape.between(frame.slot + 1, furthest).flatMap(({ mark }) => mark ?? []);
  return `This slot ran under earlier settings.${marks.length ? ` Since then: ${marks.slice(-3).join(", ")}.` : ""}`;
}

function attachKeys(model, parts, clock, stage, toggle) {
  const back = () => clock.seek(clock.cursor - 1);
  const keys = { " ": toggle, ArrowRight: () => clock.step(), ArrowLeft: back, Escape: () => stage.expand(null) };
  const hear = (event, element) => {
    const plot = stage.shown[Number(event.key) - 1];
    const act = plot ? () => stage.expand(plot) : keys[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey || !clock.inSight || hasOwnUse(event.key, element)) return;
    event.preventDefault();
    act();
  };
  parts.on("keydown", "*", hear, model.own_page ? window : parts.root);
  if (model.own_page) giveUpFocusAfterPointing(parts);
}

/** What a pointer has used gives up the focus, so that the keys still play, pause and step. */
function giveUpFocusAfterPointing(parts) {
  let pointed = null;
  parts.on("click", "button, [type=checkbox]", ({ detail }, used) => detail && used.blur());
  parts.on("pointerdown", "*", (_, target) => (pointed = target), window);
  parts.on("keydown", "*", () => (pointed = null), window);
  parts.on("input", "select", (_, select) => pointed && setTimeout(() => select.blur()));
  // A drag may end anywhere, so the slider is known by where it began.
  const handle = () => pointed?.closest(".noUi-target")?.querySelector("[role=slider]");
  parts.on("pointerup", "*", () => setTimeout(() => handle()?.blur()), window);
}

function hasOwnUse(key, element) {
  if (element.matches("[type=text], textarea, select")) return true;
  if (key === " ") return element.matches("button, [type=checkbox], .bk-ClickButton, .bk-OnOffButton");
  return key.startsWith("Arrow") && element.matches("[role=slider], [data-gesture]");
}
