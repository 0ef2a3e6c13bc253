// The modes that suit a room: the dark theme, and large type for a projector.

export function attachModes(parts, display) {
  if (parts.model.own_page) recallModes(parts);
  for (const [key, attribute] of [["theme", "data-dark"], ["presenter", "data-presenter"]]) {
    parts.follow(key, "active", (on) => {
      parts.root.toggleAttribute(attribute, on);
      display.restyle();
    });
  }
}

/** The theme is this browser's, and the rest lasts through a reload. */
function recallModes(parts) {
  const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
  parts.get("theme").active = matchMedia("(prefers-color-scheme: dark)").matches;
  remember(parts, { key: "theme", property: "active", storage: "localStorage" });
  remember(parts, { key: "presenter", property: "active", storage: "sessionStorage" });
  remember(parts, { key: "speed", property: "value", storage: "sessionStorage", recall: reloaded });
}

function remember(parts, { key, property, storage, recall = true }) {
  const widget = parts.get(key);
  const name = `beamcore:#${key}`;
  try {
    const store = window[storage];
    const saved = JSON.parse(store.getItem(name));
    if (recall && saved !== null) widget[property] = saved;
    const save = () => store.setItem(name, JSON.stringify(widget[property]));
    widget.properties[property].change.connect(save);
  } catch {
    // Storage can be forbidden, and then nothing is remembered.
  }
}
