// Explore's figures. A new set is drawn out of sight and then swapped in, so nothing flickers.
import { element } from "beamcore/bubble.js";
import { toggleFormatMenu } from "beamcore/format_menu.js";
import { addTo, discard, saveAs, svgFile, svgOf } from "beamcore/saving.js";
import { sizeType } from "beamcore/type.js";

/** The size of the page's type that a figure's own sizes are meant for. */
const USUAL_TYPE_PX = 14;
/** The width of a title's letter, and of the axis that it starts after. */
const [LETTER_EM, AXIS_EM] = [0.56, 5];
/** A picture that Bokeh draws has at least this size. A PNG has twice the pixels each way. */
const PICTURE = { width: 960, height: 540 };
/** Its white margin on each side, as a share of its size. */
const MARGIN = 0.02;

export function render({ model, data, el }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  let shown = [];
  let drawing = Promise.resolve();
  /** They outlast the figures, so that a running job closes no menu. */
  const toolbars = [];

  async function embed(json, card, chart) {
    const [view] = await window.Bokeh.embed.embed_item(JSON.parse(json), card);
    view.model.on_event("tap", ({ x, y, sx, sy }) => {
      const { bbox } = view.frame;
      const { width, height } = bbox;
      if (bbox.contains(sx, sy)) model.send_msg({ chart, x, y, width, height });
    });
    card.style.setProperty("--height", view.model.height / USUAL_TYPE_PX);
    followType(view, card);
    return { view, card, chart };
  }

  async function draw(documents) {
    if (documents !== model.documents) return; // a newer set has come meanwhile
    const sheet = el.appendChild(element("div", "sheet drawing"));
    const cards = documents.map(() => sheet.appendChild(element("div", "card")));
    const figures = [];
    for (const [chart, json] of documents.entries()) {
      cards[chart].toggleAttribute("data-enlarged", toolbars[chart]?.isEnlarged ?? false);
      if (json) figures.push(await embed(json, cards[chart], chart));
    }
    await Promise.all(figures.map(({ view }) => view.ready));
    const focused = el.getRootNode().activeElement;
    shown.forEach(({ view }) => discard(view));
    shown = figures;
    for (const { view, card, chart } of figures) {
      toolbars[chart] ??= new Toolbar(model, chart);
      toolbars[chart].moveTo(card, view.model.title.text);
    }
    toolbars.splice(documents.length);
    sheet.classList.remove("drawing");
    while (sheet.previousSibling) sheet.previousSibling.remove();
    focused?.focus({ preventScroll: true });
  }

  function drawInTurn() {
    const { documents } = model;
    drawing = drawing.finally(() => draw(documents));
  }

  async function receive({ chart, ...file }) {
    try {
      if (file.name) saveAs(file.name, file.base64 ? decoded(file) : await drawnHere(file, el));
    } finally {
      toolbars[chart]?.showBusy(false);
    }
  }

  function shrinkAll({ key }) {
    if (key === "Escape") toolbars.forEach((toolbar) => toolbar.setEnlarged(false));
  }

  addEventListener("keydown", shrinkAll);
  model.on("remove", () => removeEventListener("keydown", shrinkAll));
  model.on("documents", drawInTurn);
  model.on("file", () => receive(model.file));
  drawInTurn();
  model.send_msg({});
}

/** Presenter and Enlarge change a card's type, and with it the card's size. */
function followType(view, card) {
  const { title } = view.model;
  const { text } = title;

  function resize() {
    const pixels = parseFloat(getComputedStyle(card).fontSize);
    if (!pixels) return; // it has left the page
    sizeType(view.model, "px", pixels / USUAL_TYPE_PX);
    const fits = LETTER_EM * text.length + AXIS_EM < card.clientWidth / pixels;
    title.text = fits ? text : text.replace(/ (?=against )|(?<=:) /, "\n");
  }

  resize();
  new ResizeObserver(resize).observe(card);
}

class Toolbar {
  isEnlarged = false;

  constructor(model, chart) {
    this.root = element("div", "figure-tools");
    this.root.role = "group";
    this.enlarge = addButton(this.root, "Enlarge", () => this.setEnlarged(!this.isEnlarged));
    this.download = addButton(this.root, "Download", () => {
      toggleFormatMenu(this.root, this.download, model.formats, (format) => {
        this.showBusy(true);
        model.send_msg({ chart, format });
      });
    });
    this.download.ariaExpanded = false;
  }

  moveTo(card, title) {
    this.root.ariaLabel = title;
    card.prepend(this.root);
  }

  showBusy(isBusy) {
    this.download.textContent = isBusy ? "Drawing…" : "Download";
  }

  setEnlarged(isEnlarged) {
    this.isEnlarged = isEnlarged;
    this.root.parentElement?.toggleAttribute("data-enlarged", isEnlarged);
    this.enlarge.textContent = isEnlarged ? "Close" : "Enlarge";
  }
}

function addButton(parent, label, act) {
  const button = parent.appendChild(element("button", "", label));
  button.addEventListener("click", act);
  return button;
}

function decoded({ base64 }) {
  return new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
}

/** Without Matplotlib, Python sends a figure for Bokeh to draw, and how it was made. */
async function drawnHere({ name, figure, about }, el) {
  const holder = el.appendChild(element("div", "offstage"));
  const item = JSON.parse(figure);
  const [{ attributes }] = item.doc.roots;
  const { width } = PICTURE;
  const height = Math.max(attributes.height, PICTURE.height);
  const size = { width, height, sizing_mode: "fixed" };
  Object.assign(attributes, size, { output_backend: "svg", toolbar_location: null });
  const [view] = await window.Bokeh.embed.embed_item(item, holder);
  const svg = await svgOf(view);
  discard(view);
  holder.remove();
  const page = {
    x: -MARGIN * width,
    y: -MARGIN * height,
    width: (1 + 2 * MARGIN) * width,
    height: (1 + 2 * MARGIN) * height,
  };
  svg.setAttribute("viewBox", Object.values(page).join(" "));
  svg.prepend(addTo(svg, "rect", { ...page, fill: "white" }));
  addTo(svg, "desc", {}, about);
  return name.endsWith(".svg") ? svgFile(svg) : asPng(svgFile(svg), 2 * width, 2 * height);
}

async function asPng(svg, width, height) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  URL.revokeObjectURL(image.src);
  return new Promise((done) => canvas.toBlob(done));
}
