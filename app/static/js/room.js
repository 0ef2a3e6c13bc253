// The theme and presenter mode. Each is remembered by this browser.
import { $, setPressed } from "beamcore/dom.js";

const root = document.documentElement;

/** Storage can be forbidden, and then nothing is remembered. */
export function remembered(store, key, value) {
  try {
    if (value !== undefined) window[store].setItem(`beamcore:${key}`, JSON.stringify(value));
    return JSON.parse(window[store].getItem(`beamcore:${key}`));
  } catch {
    return null;
  }
}

export const isDark = () => root.dataset.theme === "dark";

export function attachRoom() {
  attachSwitch("#theme", "localStorage", matchMedia("(prefers-color-scheme: dark)").matches, (dark) => {
    root.dataset.theme = dark ? "dark" : "light";
  });
  attachSwitch("#presenter", "sessionStorage", false, (on) => root.classList.toggle("presenter", on));
}

function attachSwitch(id, store, usual, apply) {
  let on = remembered(store, id) ?? usual;
  const show = () => {
    apply(on);
    setPressed($(id), on);
    dispatchEvent(new Event("beamcore:look"));
  };
  $(id).addEventListener("click", () => {
    remembered(store, id, (on = !on));
    show();
  });
  show();
}
