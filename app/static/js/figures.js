// Explore's figures. A new set is drawn out of sight and then swapped in, so nothing flickers.

const element = (className) => Object.assign(document.createElement("div"), { className });

export function render({ model, data, el }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  let shown = [];
  let drawing = Promise.resolve();

  async function draw(documents) {
    if (documents !== model.documents) return; // of sets that come faster than they draw, the newest
    const sheet = el.appendChild(element("sheet drawing"));
    const cards = documents.map(() => sheet.appendChild(element("card")));
    const views = [];
    for (const [chart, text] of documents.entries()) {
      if (!text) continue;
      const [view] = await window.Bokeh.embed.embed_item(JSON.parse(text), cards[chart]);
      view.model.on_event("tap", ({ x, y }) => Number.isFinite(x + y) && model.send_msg({ chart, x, y }));
      views.push(view);
    }
    await Promise.all(views.map((view) => view.ready));
    for (const { document: owner } of shown.map((view) => view.model)) {
      owner.clear();
      window.Bokeh.documents.splice(window.Bokeh.documents.indexOf(owner), 1);
    }
    shown = views;
    sheet.classList.remove("drawing");
    while (sheet.previousSibling) sheet.previousSibling.remove();
  }

  const show = ({ documents } = model) => (drawing = drawing.finally(() => draw(documents)));
  model.on("documents", () => show());
  show();
  model.send_msg({});
}
