// A term's entry in the glossary, for a pointer, a finger or the keyboard.
import { Bubble, element } from "beamcore/bubble.js";

export function attachTerms(parts) {
  const bubble = new Bubble(parts, "meaning");
  const hide = () => bubble.hide();

  function show(_, term) {
    const name = term.dataset.term;
    const meaning = parts.model.glossary[name];
    term.setAttribute("aria-description", meaning);
    bubble.showUnder(term.getBoundingClientRect(), element("dfn", "", name), meaning);
  }

  const byMouse = (act) => (event, target) => {
    if (event.pointerType === "mouse") act(event, target);
  };
  // These are heard in this order: anything that is touched hides it, and then a term shows it.
  parts.onPage("click keydown", hide);
  parts.onPage("pointermove", byMouse(hide));
  parts.on("pointermove", ".term", byMouse(show));
  parts.on("click", ".term", show);
  // A move of the focus within one component is not heard outside it, but its key is.
  parts.on("keyup", ".term", (event, term) => {
    if (event.key !== "Escape") show(event, term);
  });
  addEventListener("wheel", hide, { signal: parts.signal, passive: true });
}
