// The words that the player writes itself: the slot's number, the hint, and what a slot ran under.
import { setHere, wordsOf } from "beamcore/parts.js";

const MARKS_NAMED = 3;

export function attachWords(parts, clock, stage) {
  const readouts = parts.scan();
  /** That of whatever is pointed at or has the focus. It takes the place of the hint. */
  let help = "";

  function say(key, ...cells) {
    if (readouts.has(key)) setHere(readouts.get(key).data, { cells });
  }

  const sayHint = () => say("hint", help || clock.frame?.pose.batch.hint);
  parts.on("pointerover focusin", "*", (_, element) => {
    help = element.closest("[title]")?.title || wordsOf(element, "help");
    sayHint();
  });
  stage.readers.push(() => {
    say("slot", clock.atEnd ? "End:" : tickOf(clock.frame), clock.cursor.toLocaleString("en-US"));
    sayHint();
    say("summary", clock.frame.pose.batch.summary);
    say("earlier", earlierNote(clock));
  });
}

/** What a step of the run is called, at the start of a sentence. */
export function tickOf({ pose: { batch: { tick } } }) {
  return tick[0].toUpperCase() + tick.slice(1);
}

/** Scrubbing can show a slot from before the controls were last changed. */
function earlierNote({ tape, frame, furthest }) {
  if (frame.pose.batch.summary === tape.latest.summary) return "";
  const marks = tape.between(frame.slot + 1, furthest).flatMap(({ mark }) => mark ?? []);
  const since = marks.length ? ` Since then: ${marks.slice(-MARKS_NAMED).join(", ")}.` : "";
  return `This ${frame.pose.batch.tick} ran under earlier settings.${since}`;
}
