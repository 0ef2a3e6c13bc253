// A small card that floats over the page, beside what it explains.
import { clamp } from "beamcore/numbers.js";

const GAP = 12;
const MARGIN = 6;

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export class Bubble {
  constructor(parts, className) {
    this.home = parts.el;
    this.card = this.home.appendChild(element("div", `bubble card ${className}`));
    this.card.role = "tooltip";
    this.hide();
  }

  hide() {
    this.card.hidden = true;
  }

  /** Under a box of the screen, or with no room there, over it. */
  showUnder(box, ...content) {
    const { width, height } = this.#fill(content);
    const fits = box.bottom + MARGIN + height < innerHeight;
    this.#put(box.left, fits ? box.bottom + MARGIN : box.top - MARGIN - height, width, height);
  }

  /** To the right of a point of the screen, or with no room there, to its left. */
  showBeside(x, y, ...content) {
    const { width, height } = this.#fill(content);
    const fits = x + GAP + width < document.documentElement.clientWidth;
    this.#put(fits ? x + GAP : x - GAP - width, y + GAP, width, height);
  }

  #fill(content) {
    this.card.replaceChildren(...content);
    this.card.hidden = false;
    return this.card.getBoundingClientRect();
  }

  #put(left, top, width, height) {
    const within = (place, room) => clamp(place, MARGIN, room - MARGIN);
    const home = this.home.getBoundingClientRect();
    const across = within(left, document.documentElement.clientWidth - width) - home.left;
    const down = within(top, innerHeight - height) - home.top;
    this.card.style.translate = `${across}px ${down}px`;
  }
}
