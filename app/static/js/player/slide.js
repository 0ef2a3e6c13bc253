// A plot as an image for a slide. Its card takes that size for a moment, out of sight.

const SETTLING_MS = 700;
/** The size of the line that states the settings, in the room that the card leaves at its foot. */
const SETTINGS_PX = 24;

export async function saveSlide({ name, card, view }, clock, restyle) {
  card.toggleAttribute("data-slide", true);
  restyle();
  await new Promise((done) => setTimeout(done, SETTLING_MS));
  const { left, top, width, height } = card.getBoundingClientRect();
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d");
  pen.fillStyle = getComputedStyle(card).backgroundColor;
  pen.fillRect(0, 0, width, height);
  const frame = view.el.getBoundingClientRect();
  pen.drawImage(view.export("png").canvas, frame.left - left, frame.top - top, frame.width, frame.height);
  for (const part of card.shadowRoot.querySelector(".notes").shadowRoot.querySelectorAll("h2, i, span, p, b")) {
    const [box, { font, color, opacity, lineHeight }] = [part.getBoundingClientRect(), getComputedStyle(part)];
    Object.assign(pen, { font, fillStyle: color, globalAlpha: opacity, textBaseline: "middle" });
    const lines = box.width ? (part.dataset.sign ?? part.textContent).split("\n") : [];
    lines.forEach((line, n) => pen.fillText(line, box.left - left, box.top - top + (n + 0.5) * parseFloat(lineHeight)));
  }
  const { slot, pose } = clock.frame;
  const { color, fontFamily } = getComputedStyle(card);
  Object.assign(pen, { font: `${SETTINGS_PX}px ${fontFamily}`, fillStyle: color, globalAlpha: 0.8 });
  const settings = `Slot ${slot.toLocaleString("en-US")}. ${pose.batch.summary}`;
  pen.fillText(settings, SETTINGS_PX, height - SETTINGS_PX, width - 2 * SETTINGS_PX);
  card.toggleAttribute("data-slide", false);
  restyle();
  Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: `beamcore-${name}.png` }).click();
}
