// The strip under the plots: this slot in numbers when paused, and otherwise a line of help.
import { $, config, element, setText } from "beamcore/dom.js";
import { fixed, short, signed } from "beamcore/format.js";

export function attachStrip(player, usualHint) {
  let help = "";
  const show = () => {
    const numbers = player.playing || !player.frame ? null : numbersOf(player);
    $("#numbers").hidden = !numbers;
    $("#hint").hidden = Boolean(numbers);
    setText($("#hint"), help || usualHint());
    if (!numbers) return;
    const pair = ([term, value]) => element("div", {}, element("dt", {}, term), element("dd", {}, value));
    $("#numbers").replaceChildren(...numbers.map(pair));
  };
  const explain = ({ target }) => {
    const source = target.closest?.("[data-help], [title]");
    help = source?.dataset.help ?? source?.title ?? "";
    setText($("#hint"), help || usualHint());
  };
  addEventListener("pointerover", explain);
  addEventListener("focusin", explain);
  player.watch(show);
}

function numbersOf({ frame, tape, sweepProgress }) {
  const { batch, i, slot } = frame;
  const name = frame.pose.batch.focus;
  const tracker = batch.trackers[name];
  if (!tracker) return null;
  const label = config.trackers[name].label;
  const [x, re, im, step, aim] = ["x", "re", "im", "step", "pilotDeg"].map((key) => tracker[key].at(i));
  if (sweepProgress !== null) return [[label, "is sweeping"]];
  if (batch.still || frame.topic === "place" || frame.swept || Number.isNaN(re)) {
    const now = frame.pose.batch.trackers[name]?.x.at(frame.pose.i);
    return [[label, "ready for its next pilot"], ["Estimate x̂", fixed(now, 4)]];
  }
  const earlier = tape.at(slot - 1)?.pose;
  const before = earlier?.batch.trackers[name]?.x.at(earlier.i);
  return [
    [`${label}’s pilot`, Number.isNaN(aim) ? "its own weights" : `${signed(aim, 2)}°`],
    ["y", `${fixed(re, 3)} ${im < 0 ? "−" : "+"} ${fixed(Math.abs(im), 3)}j`],
    ["Im y", signed(im, 3)],
    ...(Number.isNaN(step) ? [] : [["Step aₙ", short(step)]]),
    ["Estimate x̂", before === undefined ? fixed(x, 4) : `${fixed(before, 4)} → ${fixed(x, 4)} (${signed(x - before, 4)})`],
  ];
}
