// Keeping the keyboard's place. Bokeh makes a button anew when its label changes, a lesson replaces
// its own buttons, and a control can move in the sidebar. Each of these drops the focus.

const FOCUSABLE = "button:enabled, input, select, [role=slider]";
/** How long a successor is waited for. It may have to come from the server. */
const PATIENCE_MS = 3000;
/** For how many animation frames a new dialog may still be hidden. */
const DIALOG_FRAMES = 30;

export function keepFocus(parts) {
  let watched = null;
  /** The button that last opened a menu or a dialog, which returns the focus to it. */
  let opener = null;

  /** Where the focus should go if this element loses it, from the best place to the worst. */
  function successorsOf(element, path) {
    const within = (selector) => path.find((node) => node.matches?.(selector));
    const inside = (selector, kind = FOCUSABLE) =>
      [...parts.all(selector)].flatMap((part) => [...parts.all(kind, part)]);
    const control = [...within(".control")?.classList ?? []].find((name) => /^set-/.test(name));
    if (control) return () => inside(`.${control}`, element.role ? "[role=slider]" : FOCUSABLE);
    if (within(".of-menu, .glossary, .hand-in, .homework")) opener = element;
    if (within(".dialog, .item")) return () => (opener ? [opener] : []);
    const { host } = element.getRootNode();
    const onward = within(".lesson, .lesson-card") ? [".worksheet", ".tries", ".next"] : [];
    return () => [...parts.all(FOCUSABLE, host), ...onward.flatMap((part) => inside(part))];
  }

  function watch(own) {
    if (own !== watched || parts.signal.aborted) return;
    const { element, successors } = own;
    if (document.activeElement === document.body && !isShown(element)) {
      own.lostAt ??= performance.now();
      const successor = successors().find(isShown);
      successor?.focus();
      if (successor) Object.assign(own, { element: successor, lostAt: null });
      else if (performance.now() - own.lostAt > PATIENCE_MS) return;
    } else if (isShown(element) && !element.matches(":focus")) return;
    requestAnimationFrame(() => watch(own));
  }

  parts.on("keydown", FOCUSABLE, (event, element) => {
    watched = { element, successors: successorsOf(element, event.composedPath()) };
    watch(watched);
  });
  parts.onPage("pointerdown", () => watched = opener = null);
  focusNewDialogs(parts);
}

function focusNewDialogs(parts) {
  function focusIn(backdrop, framesLeft = DIALOG_FRAMES) {
    const [field] = parts.all("input, select", backdrop);
    const [button] = parts.all("button", backdrop);
    // A pane is invisible until its styles have loaded, and until then it refuses the focus.
    if (button && isShown(button)) (field ?? button).focus({ preventScroll: true });
    const isDone = (field ?? button)?.matches(":focus");
    if (!isDone && framesLeft) requestAnimationFrame(() => focusIn(backdrop, framesLeft - 1));
  }

  for (const backdrop of parts.all(".backdrop")) {
    new MutationObserver(() => focusIn(backdrop)).observe(backdrop.shadowRoot, { childList: true });
  }
}

function isShown(element) {
  return element.isConnected && element.getClientRects().length > 0;
}
