// Text that changes often: `html` is set seldom, and `cells` go into it as plain text.

export function render({ model, data, el }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  let cells = [];
  const fill = () =>
    cells.forEach((cell, n) => {
      const text = model.cells[n] ?? "";
      if (cell.textContent !== text) cell.textContent = cell.dataset.cell = text;
    });
  const build = () => {
    const focused = el.getRootNode().activeElement?.dataset.focus;
    el.innerHTML = model.html;
    cells = el.querySelectorAll("[data-cell]");
    if (focused) el.querySelector(`[data-focus="${focused}"]`)?.focus();
    if (model.cells.length) fill();
  };
  model.on("html", build);
  model.on("cells", fill);
  build();
}
