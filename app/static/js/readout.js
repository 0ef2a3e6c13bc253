// Text that changes often: `html` is set seldom, and `cells` go into it as plain text.

export function render({ model, data, el }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  let cells = [];

  function fill() {
    cells.forEach((cell, n) => write(cell, model.cells[n] ?? ""));
  }

  function build() {
    const buttons = () => [...el.querySelectorAll("button")];
    const focused = buttons().indexOf(el.getRootNode().activeElement);
    el.innerHTML = model.html;
    cells = el.querySelectorAll("[data-cell]");
    if (focused >= 0) {
      const successor = buttons()[focused] ?? buttons().at(-1);
      successor?.focus();
    }
    if (model.cells.length) fill();
  }

  el.addEventListener("click", ({ target }) => {
    const sender = target.closest("[data-send]");
    if (sender) model.send_msg(sender.dataset.send);
  });
  model.on("html", build);
  model.on("cells", fill);
  build();
}

function write(cell, text) {
  if (cell.dataset.cell === text && cell.textContent === text) return;
  cell.dataset.cell = text;
  // A new node would cost the browser more than new words in the old one.
  if (cell.firstChild) cell.firstChild.data = text;
  else cell.textContent = text;
}
