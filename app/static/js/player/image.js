// A plot as an image for a slide. Its card takes that size for a moment, out of sight.
import { addTo, discard, saveAs, SVG, svgFile, svgOf } from "beamcore/saving.js";
import { timeUnitOf } from "beamcore/text.js";

export const IMAGE_FORMATS = { png: "PNG, for a slide", svg: "SVG" };
const SETTLING_MS = 700;
/** The size of the line that states the settings, in the room that the card leaves at its foot. */
const SETTINGS_PX = 24;

export async function saveImage(plot, format, clock, restyle) {
  const { name, card } = plot;
  card.toggleAttribute("data-slide", true);
  restyle();
  await new Promise((done) => setTimeout(done, SETTLING_MS));
  try {
    const draw = format === "svg" ? asSvg : asPng;
    saveAs(`beamcore-${name}.${format}`, await draw(plot, slideOf(plot, clock.frame)));
  } finally {
    card.toggleAttribute("data-slide", false);
    restyle();
  }
}

/** The card's size and colour, the figure's place on it, and each line of the words around that. */
function slideOf({ card, view }, frame) {
  const { slot, after } = frame;
  const { left, top, width, height } = card.getBoundingClientRect();
  const { backgroundColor, color, fontFamily } = getComputedStyle(card);
  const figure = view.el.getBoundingClientRect();
  const notes = card.shadowRoot.querySelector(".notes").shadowRoot;
  const lines = [...notes.querySelectorAll("h2, i, span, p, b")].flatMap(linesOf);
  const words = lines.map((line) => ({ ...line, x: line.x - left, y: line.y - top }));
  const settings = `${timeUnitOf(frame)} ${slot.toLocaleString("en-US")}. ${after.batch.summary}`;
  const font = `${SETTINGS_PX}px ${fontFamily}`;
  const place = { x: SETTINGS_PX, y: height - SETTINGS_PX, room: width - 2 * SETTINGS_PX };
  words.push({ text: settings, font, color, opacity: 0.8, ...place });
  const box = {
    x: figure.left - left,
    y: figure.top - top,
    width: figure.width,
    height: figure.height,
  };
  return { width, height, backgroundColor, box, words };
}

function linesOf(element) {
  const { left, top, width } = element.getBoundingClientRect();
  if (!width) return []; // it is hidden
  const { fontWeight, fontSize, fontFamily, color, opacity, lineHeight } = getComputedStyle(
    element,
  );
  const font = `${fontWeight} ${fontSize} ${fontFamily}`; // `font` is empty for tabular numbers
  return (element.dataset.sign ?? element.textContent).split("\n").map((text, n) => (
    { text, font, color, opacity, x: left, y: top + (n + 0.5) * parseFloat(lineHeight) }
  ));
}

function asPng({ view }, { width, height, backgroundColor, box, words }) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d");
  pen.fillStyle = backgroundColor;
  pen.fillRect(0, 0, width, height);
  pen.drawImage(view.export("png").canvas, box.x, box.y, box.width, box.height);
  pen.textBaseline = "middle";
  for (const { text, font, color, opacity, x, y, room } of words) {
    Object.assign(pen, { font, fillStyle: color, globalAlpha: opacity });
    pen.fillText(text, x, y, room);
  }
  return new Promise((done) => canvas.toBlob(done));
}

async function asSvg(plot, { width, height, backgroundColor, box, words }) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("width", width);
  svg.setAttribute("height", height);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  addTo(svg, "rect", { width, height, fill: backgroundColor });
  addTo(svg, "g", { transform: `translate(${box.x} ${box.y})` }).append(await vectorsOf(plot, box));
  const ruler = document.createElement("canvas").getContext("2d");
  for (const { text, font, color, opacity, x, y, room } of words) {
    ruler.font = font;
    const isLong = ruler.measureText(text).width > room;
    const squeezed = isLong ? { textLength: room, lengthAdjust: "spacingAndGlyphs" } : {};
    const look = { fill: color, opacity, style: `font: ${font}`, "dominant-baseline": "middle" };
    addTo(svg, "text", { x, y, ...look, ...squeezed }, text);
  }
  return svgFile(svg);
}

/** A figure keeps the backend that it was built with, so a copy of it is drawn. */
async function vectorsOf({ card, figure }, { width, height }) {
  const holder = card.shadowRoot.appendChild(document.createElement("div"));
  const copy = copyOf(figure, new Map());
  const size = { width, height, width_policy: "fixed", height_policy: "fixed" };
  copy.setv({ ...size, output_backend: "svg", css_classes: [] });
  const owner = new figure.document.constructor({ roots: [copy] });
  const [view] = await window.Bokeh.embed.add_document_standalone(owner, holder);
  try {
    return await svgOf(view);
  } finally {
    discard(view);
    holder.remove();
  }
}

/** Bokeh's own `clone` fails on a figure that has been drawn. Arrays of numbers stay shared. */
function copyOf(value, copies) {
  const copyAll = (entries) => Object.fromEntries(entries.map(([k, v]) => [k, copyOf(v, copies)]));
  if (Array.isArray(value)) return value.map((each) => copyOf(each, copies));
  if (value?.constructor === Object) return copyAll(Object.entries(value));
  if (!value?.syncable_properties) return value;
  if (!copies.has(value)) {
    const names = [...value.syncable_properties()].filter(({ dirty }) => dirty);
    copies.set(value, new value.constructor(copyAll(names.map(({ attr }) => [attr, value[attr]]))));
  }
  return copies.get(value);
}
