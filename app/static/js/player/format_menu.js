// The formats that a picture can be saved in, as a menu under the button that opened it.
import { element } from "beamcore/bubble.js";

/** Open the menu in `parent`, or close the one that is there. `labels` has the text of each format. */
export function toggleFormatMenu(parent, opener, labels, choose) {
  const open = parent.querySelector(".formats");
  if (open) return open.close();
  const menu = parent.appendChild(element("div", "formats card"));
  const ending = new AbortController();

  menu.close = () => {
    if (menu.matches(":focus-within")) opener.focus({ preventScroll: true });
    opener.ariaExpanded = false;
    ending.abort();
    menu.remove();
  };

  for (const [format, label] of Object.entries(labels)) {
    menu.appendChild(element("button", "", label)).addEventListener("click", () => {
      menu.close();
      choose(format);
    });
  }
  const listening = { signal: ending.signal, capture: true };
  addEventListener("pointerdown", (event) => {
    if (!event.composedPath().some((node) => node === menu || node === opener)) menu.close();
  }, listening);
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation(); // an enlarged figure stays so
    menu.close();
  }, listening);
  opener.ariaExpanded = true;
  setTimeout(() => menu.firstChild.focus()); // or the key that opened it would also choose
}
