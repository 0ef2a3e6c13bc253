// Bokeh leaves sliders, checkboxes and toggles without the names and states for a screen reader.
import { wordsOf } from "beamcore/parts.js";

const NAMING_GAP_MS = 700;
const TOGGLES = ".bk-Toggle:not(.play), .bk-RadioButtonGroup";

export function attachAccessibleNames(parts) {
  // Bokeh makes a widget's elements anew at many changes, and has no event to say so.
  const naming = setInterval(() => {
    if (!document.hidden) nameControls(parts);
  }, NAMING_GAP_MS);
  parts.signal.addEventListener("abort", () => clearInterval(naming));
}

/** In one walk through the shadow roots, as each walk delays an animation frame. */
function nameControls(parts) {
  for (const control of parts.all(`[role=slider], .bk-Checkbox, ${TOGGLES}`)) {
    if (control.matches("[role=slider]")) nameSlider(control);
    else if (control.matches(TOGGLES)) statePressed(control);
    else control.shadowRoot.querySelector("input").ariaLabel = wordsOf(control, "label");
  }
}

function nameSlider(handle) {
  const slider = handle.getRootNode().host;
  const field = slider.parentNode.querySelector(".field")?.shadowRoot.querySelector("input");
  handle.setAttribute("aria-label", wordsOf(slider, "label"));
  if (field) handle.setAttribute("aria-valuetext", field.value || field.placeholder);
}

function statePressed(toggle) {
  for (const button of toggle.shadowRoot.querySelectorAll("button")) {
    button.ariaPressed = button.matches(".bk-active");
  }
}
