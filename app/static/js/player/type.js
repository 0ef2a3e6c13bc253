// The size of the type in a Bokeh figure, which cannot follow a stylesheet by itself.
import { setHere } from "beamcore/parts.js";

/** Give each size that was declared in `unit` so many pixels for one of those. */
export function sizeType(figure, unit, pixelsPerUnit) {
  for (const model of figure.references()) {
    model.asDeclared ??= model.attributes;
    for (const [name, declared] of Object.entries(model.asDeclared)) {
      if (!name.endsWith("font_size")) continue;
      const size = declared.value ?? declared; // a glyph's is wrapped, as it could be a column
      if (!String(size).endsWith(unit)) continue;
      const pixels = `${parseFloat(size) * pixelsPerUnit}px`;
      setHere(model, { [name]: declared.value ? { ...declared, value: pixels } : pixels });
    }
  }
}
