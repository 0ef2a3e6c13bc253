// Menus and dialogs, and what their items must do within the click itself.
// WebKit opens no chooser and copies nothing once the server's answer has come.
import { wordsOf } from "beamcore/parts.js";

export function attachMenus(model, parts) {
  parts.on("click", ".item, .field.file", (_, item) => {
    if (wordsOf(item, "chooses")) chooseFile(parts, wordsOf(item, "chooses"));
    if (wordsOf(item, "copies")) copy(model.copies[wordsOf(item, "copies")]);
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

  const afterClick = (event) => event.isTrusted && setTimeout(closeMenus, 0, event.composedPath());
  parts.on("click", "*", afterClick, window);
  parts.on("keydown", "*", ({ key }) => key === "Escape" && closeAll(), window);
}

/** While a dialog is open, Tab goes round its own controls. */
function keepFocusInDialogs(parts) {
  function onTab(event) {
    const [dialog] = parts.all(".dialog");
    if (!dialog) return;
    const stops = [...parts.all("button, input, select, textarea, [tabindex]", dialog)];
    const now = stops.indexOf(event.composedPath()[0]);
    event.preventDefault();
    stops.at(event.shiftKey ? Math.max(now, 0) - 1 : (now + 1) % stops.length).focus();
  }

  const within = parts.model.own_page ? window : parts.root;
  parts.on("keydown", "*", (event) => event.key === "Tab" && onTab(event), within);
}
