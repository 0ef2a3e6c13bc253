// A lesson's buttons. Going on puts other buttons under the pointer, which one deed must not press.

const LEADS_ON = ".next, .choice, .lesson-card";
/** iOS does not count the taps of a double tap: they are those this close in time and place. */
const DOUBLE_TAP_MS = 350;
const DOUBLE_TAP_PX = 45;
/** How long a button that was pressed waits for the server to replace it. */
const PATIENCE_MS = 3000;

export function attachLesson(parts) {
  /** The latest click, if it led on. */
  let last = null;
  let byFinger = false;

  function repeats(event, button) {
    const age = event.timeStamp - last.timeStamp;
    const isNear = Math.hypot(event.x - last.x, event.y - last.y) < DOUBLE_TAP_PX;
    const isDoubleTap = byFinger && last.byFinger && isNear && age < DOUBLE_TAP_MS;
    const unanswered = last.isNext && button === last.button && button.textContent === last.label;
    return event.detail > 1 || isDoubleTap || (unanswered && age < PATIENCE_MS);
  }

  parts.onPage("pointerdown keydown", ({ pointerType }) => byFinger = pointerType === "touch");
  parts.on("click", "button", (event, button) => {
    if (last && repeats(event, button)) return event.stopPropagation();
    const { timeStamp, x, y } = event;
    const part = event.composedPath().find((node) => node.matches?.(LEADS_ON));
    const isNext = part?.matches(".next");
    last = part && { button, label: button.textContent, timeStamp, x, y, byFinger, isNext };
  });
  keepPlotInView(parts);
}

/**
 * On a phone a lesson's buttons stay on screen while its plots scroll away. A button brings the
 * first plot back, and holds it there while the change moves things, until the viewer acts again.
 */
function keepPlotInView(parts) {
  const resizes = new ResizeObserver(() => bringIntoView(parts));
  parts.on("click", ".tries, .set-up", () => {
    bringIntoView(parts);
    resizes.observe(parts.root);
  });
  parts.onPage("pointerdown keydown wheel", () => resizes.disconnect());
}

function bringIntoView(parts) {
  const leads = (plot) => getComputedStyle(plot).getPropertyValue("--leading") === "1";
  const leading = [...parts.all(".plot")].find(leads);
  leading?.scrollIntoView({ block: "nearest" });
}
