// Saving a picture from the page.

export const SVG = "http://www.w3.org/2000/svg";

export function saveAs(name, blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000); // a browser may first ask where to put it
}

/** What a view with the SVG backend has drawn, as an element. */
export async function svgOf(view) {
  await view.ready;
  const text = view.export("svg").ctx.get_serialized_svg(true);
  return new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
}

export function svgFile(svg) {
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}

export function addTo(parent, tag, attributes, text = "") {
  const child = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

/** Take a figure that stands in a document of its own off the page. */
export function discard(view) {
  const { documents } = window.Bokeh;
  const owner = view.model.document;
  owner.clear();
  documents.splice(documents.indexOf(owner), 1);
}
