// Explore's figures. A new set is drawn out of sight and then swapped in, so nothing flickers.

export function render({ model, data, el }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  let shown = [];
  let drawing = Promise.resolve();

  async function embed(json, card, chart) {
    const [view] = await window.Bokeh.embed.embed_item(JSON.parse(json), card);
    view.model.on_event("tap", ({ x, y, sx, sy }) => {
      const { bbox } = view.frame;
      const { width, height } = bbox;
      if (bbox.contains(sx, sy)) model.send_msg({ chart, x, y, width, height });
    });
    return view;
  }

  async function draw(documents) {
    if (documents !== model.documents) return; // a newer set has come meanwhile
    const sheet = addBox(el, "sheet drawing");
    const cards = documents.map(() => addBox(sheet, "card"));
    const views = [];
    for (const [chart, json] of documents.entries()) {
      if (json) views.push(await embed(json, cards[chart], chart));
    }
    await Promise.all(views.map((view) => view.ready));
    shown.forEach(discard);
    shown = views;
    sheet.classList.remove("drawing");
    while (sheet.previousSibling) sheet.previousSibling.remove();
  }

  function drawInTurn() {
    const { documents } = model;
    drawing = drawing.finally(() => draw(documents));
  }

  model.on("documents", drawInTurn);
  drawInTurn();
  model.send_msg({});
}

function addBox(parent, className) {
  const box = document.createElement("div");
  box.className = className;
  return parent.appendChild(box);
}

function discard(view) {
  const { documents } = window.Bokeh;
  const owner = view.model.document;
  owner.clear();
  documents.splice(documents.indexOf(owner), 1);
}
