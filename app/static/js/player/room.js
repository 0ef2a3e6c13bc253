// What only the browser knows or can do: the theme, and names for a screen reader.
import { wordsOf } from "beamcore/parts.js";

const NAMING_GAP_MS = 700;

export function attachRoom(model, parts, stage) {
  if (model.own_page) recall(parts);
  for (const mode of ["theme", "presenter"]) {
    parts.follow(mode, "active", (on) => {
      parts.root.toggleAttribute(mode === "theme" ? "data-dark" : "data-presenter", on);
      stage.restyle();
    });
  }
  // Bokeh makes a widget's elements anew at many changes, and has no event to say so.
  const naming = setInterval(() => document.hidden || nameControls(parts), NAMING_GAP_MS);
  parts.signal.addEventListener("abort", () => clearInterval(naming));
}

/** The theme is this browser's, and the rest lasts through a reload. Storage can be forbidden. */
function recall(parts) {
  const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
  const dark = matchMedia("(prefers-color-scheme: dark)").matches;
  const kept = [["theme", "active", "localStorage", true, dark], ["presenter", "active", "sessionStorage", true]];
  kept.push(["speed", "value", "sessionStorage", reloaded]);
  for (const [key, property, store, wanted, usual] of kept) {
    const [widget, name] = [parts.get(key), `beamcore:#${key}`];
    widget[property] = usual ?? widget[property];
    try {
      widget[property] = (wanted ? JSON.parse(window[store].getItem(name)) : null) ?? widget[property];
      widget.properties[property].change.connect(() => window[store].setItem(name, JSON.stringify(widget[property])));
    } catch {
      // Then nothing is remembered.
    }
  }
}

/** Bokeh leaves sliders, checkboxes and toggles without the names and states that a screen reader needs. */
function nameControls(parts) {
  for (const handle of parts.all("[role=slider]")) {
    const { host } = handle.getRootNode();
    const field = host.parentNode.querySelector(".field")?.shadowRoot.querySelector("input");
    handle.setAttribute("aria-label", wordsOf(host, "label"));
    if (field) handle.setAttribute("aria-valuetext", field.value || field.placeholder);
  }
  for (const box of parts.all(".bk-Checkbox")) box.shadowRoot.querySelector("input").ariaLabel = wordsOf(box, "label");
  for (const toggle of parts.all(".bk-Toggle:not(.play), .bk-RadioButtonGroup")) {
    for (const button of toggle.shadowRoot.querySelectorAll("button")) button.ariaPressed = button.matches(".bk-active");
  }
}
