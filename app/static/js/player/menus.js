// Menus and dialogs, and what their items must do within the click itself.
// WebKit opens no chooser and copies nothing once the server's answer has come.
import { wordsOf } from "beamcore/parts.js";

export function attachMenus(parts) {
  parts.on("click", ".item, .field.file", (_, item) => {
    const kind = wordsOf(item, "chooses");
    const copied = wordsOf(item, "copies");
    if (kind) chooseFile(parts, kind);
    if (copied) copy(parts.model.copies[copied]);
  });
  // Unlike `change`, this event leaves the field's shadow root.
  parts.on("input", "select", (_, select) => {
    const kinds = wordsOf(select, "chooses").split(" ");
    const { text } = select.selectedOptions[0];
    if (kinds.includes(text)) chooseFile(parts, text);
  });
  // Panel listens only on a link inside the button, which a key does not reach.
  parts.on("click", ".download", (event) => event.composedPath()[0].querySelector("a")?.click());
  closeWhenDone(parts);
  keepFocusInDialogs(parts);
}

function chooseFile(parts, kind) {
  const [picker] = parts.all(".picker");
  const input = picker.shadowRoot.querySelector("input");
  input.dataset.kind = kind;
  input.accept = kind === "scenario" ? ".toml" : "";
  input.click();
}

function copy(text) {
  if (navigator.clipboard) navigator.clipboard.writeText(text).catch(() => copySelection(text));
  else copySelection(text);
}

/** The clipboard API is closed to plain HTTP, which is what a classroom has. */
function copySelection(text) {
  const area = Object.assign(document.createElement("textarea"), { value: text, readOnly: true });
  area.style.position = "fixed"; // or the page would scroll to it
  area.style.top = 0;
  document.body.append(area);
  area.select();
  document.execCommand("copy");
  area.remove();
}

function closeWhenDone(parts) {
  const openers = [...parts.all(".opener.of-menu")];

  function closeMenus(spared = []) {
    for (const opener of openers.filter((each) => !spared.includes(each))) {
      opener.shadowRoot.querySelector(".bk-active")?.click();
    }
  }

  function closeAll() {
    closeMenus();
    for (const button of parts.all(".escape")) button.shadowRoot.querySelector("button").click();
  }

  parts.onPage("click", (event) => {
    const clicked = event.composedPath();
    if (event.isTrusted) setTimeout(() => closeMenus(clicked));
  });
  parts.onPage("keydown", ({ key }) => {
    if (key === "Escape") closeAll();
  });
}

/** While a dialog is open, Tab goes round its own controls. */
function keepFocusInDialogs(parts) {
  parts.onKey((event) => {
    if (event.key !== "Tab") return;
    const [dialog] = parts.all(".dialog");
    if (!dialog) return;
    const stops = [...parts.all("button, input, select, textarea, [tabindex]", dialog)];
    const now = stops.indexOf(event.composedPath()[0]);
    const next = event.shiftKey ? Math.max(now, 0) - 1 : (now + 1) % stops.length;
    event.preventDefault();
    stops.at(next).focus();
  });
}
