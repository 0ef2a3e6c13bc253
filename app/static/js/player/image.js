// A plot as an image for a slide. Its card takes that size for a moment, out of sight.
import { timeUnitOf } from "beamcore/text.js";

const SETTLING_MS = 700;
/** The size of the line that states the settings, in the room that the card leaves at its foot. */
const SETTINGS_PX = 24;

export async function saveImage({ name, card, view }, clock, restyle) {
  card.toggleAttribute("data-slide", true);
  restyle();
  await new Promise((done) => setTimeout(done, SETTLING_MS));
  const canvas = pictureOf(card, view, clock.frame);
  card.toggleAttribute("data-slide", false);
  restyle();
  const link = document.createElement("a");
  link.href = canvas.toDataURL();
  link.download = `beamcore-${name}.png`;
  link.click();
}

function pictureOf(card, view, frame) {
  const { slot, after } = frame;
  const { left, top, width, height } = card.getBoundingClientRect();
  const { backgroundColor, color, fontFamily } = getComputedStyle(card);
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d");
  pen.fillStyle = backgroundColor;
  pen.fillRect(0, 0, width, height);

  pen.translate(-left, -top); // from here on, places are those of the screen
  const figure = view.el.getBoundingClientRect();
  pen.drawImage(view.export("png").canvas, figure.left, figure.top, figure.width, figure.height);
  pen.textBaseline = "middle";
  const notes = card.shadowRoot.querySelector(".notes").shadowRoot;
  for (const words of notes.querySelectorAll("h2, i, span, p, b")) copyWords(pen, words);

  pen.resetTransform();
  pen.font = `${SETTINGS_PX}px ${fontFamily}`;
  pen.fillStyle = color;
  pen.globalAlpha = 0.8;
  const settings = `${timeUnitOf(frame)} ${slot.toLocaleString("en-US")}. ${after.batch.summary}`;
  pen.fillText(settings, SETTINGS_PX, height - SETTINGS_PX, width - 2 * SETTINGS_PX);
  return canvas;
}

function copyWords(pen, element) {
  const { left, top, width } = element.getBoundingClientRect();
  if (!width) return; // it is hidden
  const { font, color, opacity, lineHeight } = getComputedStyle(element);
  pen.font = font;
  pen.fillStyle = color;
  pen.globalAlpha = opacity;
  const text = element.dataset.sign ?? element.textContent;
  text.split("\n").forEach((line, n) => {
    pen.fillText(line, left, top + (n + 0.5) * parseFloat(lineHeight));
  });
}
