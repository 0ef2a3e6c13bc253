// Panel loads this one file. It hands its model to line.js, whichever of the two loads first.
export function render({ model }) {
  window.beamcoreModel = model;
  window.dispatchEvent(new Event("beamcore:connected"));
}
