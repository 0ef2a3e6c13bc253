// Bokeh leaves sliders, checkboxes and toggles without the names and states for a screen reader.
import { wordsOf } from "beamcore/parts.js";

const NAMING_GAP_MS = 700;

export function attachAccessibleNames(parts) {
  // Bokeh makes a widget's elements anew at many changes, and has no event to say so.
  const naming = setInterval(() => {
    if (!document.hidden) nameControls(parts);
  }, NAMING_GAP_MS);
  parts.signal.addEventListener("abort", () => clearInterval(naming));
}

function nameControls(parts) {
  for (const handle of parts.all("[role=slider]")) {
    const slider = handle.getRootNode().host;
    const field = slider.parentNode.querySelector(".field")?.shadowRoot.querySelector("input");
    handle.setAttribute("aria-label", wordsOf(slider, "label"));
    if (field) handle.setAttribute("aria-valuetext", field.value || field.placeholder);
  }
  for (const checkbox of parts.all(".bk-Checkbox")) {
    checkbox.shadowRoot.querySelector("input").ariaLabel = wordsOf(checkbox, "label");
  }
  for (const toggle of parts.all(".bk-Toggle:not(.play), .bk-RadioButtonGroup")) {
    for (const button of toggle.shadowRoot.querySelectorAll("button")) {
      button.ariaPressed = button.matches(".bk-active");
    }
  }
}
