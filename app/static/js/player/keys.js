// The keys that play, pause and step, and the digits that show one plot full size.

export function attachKeys(parts, clock, stage) {
  const keys = {
    " ": () => parts.get("play").setv({ active: !clock.playing }),
    ArrowRight: () => clock.step(),
    ArrowLeft: () => clock.seek(clock.cursor - 1),
    Escape: () => stage.expand(null),
  };
  parts.onKey((event, element) => {
    const plot = stage.shown[Number(event.key) - 1];
    const act = plot ? () => stage.expand(plot) : keys[event.key];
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
