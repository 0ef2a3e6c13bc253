// What only the browser knows or can do: the theme, the address bar, the clipboard and menus.
import { wordsOf } from "beamcore/parts.js";

/** Browsers refuse a page that rewrites its address many times a second. */
const ADDRESS_GAP_MS = 350;
const NAMING_GAP_MS = 700;

export function attachRoom(model, parts, stage) {
  if (model.own_page) recall(parts);
  for (const mode of ["theme", "presenter"]) {
    parts.follow(mode, "active", (on) => {
      parts.root.toggleAttribute(mode === "theme" ? "data-dark" : "data-presenter", on);
      stage.restyle();
    });
  }
  if (model.own_page && model.last_recorded === null) followAddress(model);
  model.on("clipboard", () => copy(model.clipboard.text));
  attachMenus(parts);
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

function followAddress(model) {
  let timer = null;
  const write = () => {
    if (timer || location.search === `?${model.query}`) return;
    history.replaceState(null, "", `?${model.query}`);
    timer = setTimeout(() => write((timer = null)), ADDRESS_GAP_MS);
  };
  model.on("query", write);
  addEventListener("beforeunload", () => write((timer = null)));
  write();
}

/** The clipboard API is closed to plain HTTP, which is what a classroom has. */
function copy(text) {
  const area = document.body.appendChild(Object.assign(document.createElement("textarea"), { value: text }));
  area.select();
  document.execCommand("copy");
  area.remove();
}

function attachMenus(parts) {
  const openers = [...parts.all(".menu")].map((menu) => menu.shadowRoot.querySelector(".opener"));
  const close = (path = []) => {
    for (const opener of openers) if (!path.includes(opener)) opener.shadowRoot.querySelector(".bk-active")?.click();
  };
  parts.on("click", "*", (event) => event.isTrusted && setTimeout(close, 0, event.composedPath()), window);
  const escape = () => {
    close();
    for (const button of parts.all(".escape")) button.shadowRoot.querySelector("button").click();
  };
  parts.on("keydown", "*", ({ key }) => key === "Escape" && escape(), window);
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
