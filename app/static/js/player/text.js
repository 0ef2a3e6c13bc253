// The text that the player writes itself: the slot's number, hints, and the glossary's entries.
import { Bubble, element } from "beamcore/bubble.js";
import { setHere, wordsOf } from "beamcore/parts.js";

const MARKS_NAMED = 3;

export function attachText(parts, clock, display) {
  const readouts = parts.scan();
  /** That of whatever is pointed at or has the focus. It takes the place of the hint. */
  let help = "";

  function say(key, ...cells) {
    if (readouts.has(key)) setHere(readouts.get(key).data, { cells });
  }

  const sayHint = () => say("hint", help || clock.frame?.after.batch.hint);
  parts.on("pointerover focusin", "*", (_, element) => {
    help = element.closest("[title]")?.title || wordsOf(element, "help");
    sayHint();
  });
  display.textWriters.push(() => {
    say(
      "slot",
      clock.atEnd ? "End:" : timeUnitOf(clock.frame),
      clock.cursor.toLocaleString("en-US"),
    );
    sayHint();
    say("summary", clock.frame.after.batch.summary);
    say("earlier", earlierNote(clock));
  });
}

/** What a step of the run is called, at the start of a sentence. */
export function timeUnitOf({ after: { batch: { time_unit: unit } } }) {
  return unit[0].toUpperCase() + unit.slice(1);
}

/** Scrubbing can show a slot from before the controls were last changed. */
function earlierNote({ buffer, frame, furthest }) {
  const { summary, pinned_since: since, time_unit: unit } = buffer.latest;
  if (frame.after.batch.summary === summary) {
    return frame.slot < since
      ? `The pinned run starts at ${unit} ${since.toLocaleString("en-US")}.`
      : "";
  }
  const marks = buffer.between(frame.slot + 1, furthest).flatMap(({ mark }) => mark ?? []);
  const named = marks.length ? ` Since then: ${marks.slice(-MARKS_NAMED).join(", ")}.` : "";
  return `This ${frame.after.batch.time_unit} ran under earlier settings.${named}`;
}

export function attachTerms(parts) {
  const bubble = new Bubble(parts, "meaning");
  const hide = () => bubble.hide();

  function show(_, term) {
    const name = term.dataset.term;
    const meaning = parts.model.glossary[name];
    term.setAttribute("aria-description", meaning);
    bubble.showUnder(term.getBoundingClientRect(), element("dfn", "", name), meaning);
  }

  const byMouse = (act) => (event, target) => {
    if (event.pointerType === "mouse") act(event, target);
  };
  // These run in this order: any touch hides the entry, and then a term shows its own.
  parts.onPage("click keydown", hide);
  parts.onPage("pointermove", byMouse(hide));
  parts.on("pointermove", ".term", byMouse(show));
  parts.on("click", ".term", show);
  // A move of the focus within one component sends no event outside it, but the key does.
  parts.on("keyup", ".term", (event, term) => {
    if (event.key !== "Escape") show(event, term);
  });
  addEventListener("wheel", hide, { signal: parts.signal, passive: true });
}
