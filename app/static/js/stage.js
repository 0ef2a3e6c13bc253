// The plots on the page: which are shown, how large, and their images for slides.
import { $, $$, download, setPressed } from "beamcore/dom.js";
import { drawBound } from "beamcore/plots/bound.js";
import { drawPattern } from "beamcore/plots/pattern.js";
import { currentLook, Pen } from "beamcore/plots/pen.js";
import { drawPlan } from "beamcore/plots/plan.js";
import { drawPull } from "beamcore/plots/pull.js";
import { drawAngle, drawRate } from "beamcore/plots/traces.js";

const PAINTERS = { pattern: drawPattern, pull: drawPull, plan: drawPlan, angle: drawAngle, rate: drawRate, bound: drawBound };
const USUAL_PLOTS = ["pattern", "pull", "angle", "rate", "plan"];
const SLIDE = { width: 1920, height: 1080, pixelsPerUnit: 2.5 };
const FULL_SIZE_ZOOM = 1.25;

export class Stage {
  /** By name: each plot's `figure` and `canvas`, and the `scale` that its painter last gave. */
  plots = {};
  #wanted = USUAL_PLOTS;
  #state = {};
  #look = currentLook();

  constructor(player) {
    this.player = player;
    const sizes = new ResizeObserver((entries) => {
      for (const { target, contentRect } of entries) {
        Object.assign(this.plots[target.closest(".plot").dataset.plot], { width: contentRect.width, height: contentRect.height });
      }
      if (player.frame) this.draw(); // before the browser paints a stretched picture
    });
    for (const figure of $$(".plot")) {
      const name = figure.dataset.plot;
      this.plots[name] = { figure, canvas: $("canvas", figure) };
      sizes.observe($(".canvas", figure));
      $("[data-expand]", figure).addEventListener("click", () => this.expand(this.expanded === name ? null : name));
      $("[data-save]", figure).addEventListener("click", () => this.#saveImage(name));
    }
    for (const box of $$("#show-error, #zoom")) box.addEventListener("change", () => player.refresh());
    addEventListener("beamcore:look", () => {
      this.#look = currentLook();
      player.refresh();
    });
    addEventListener("resize", () => (this.#look = currentLook()));
    player.watch(() => this.draw());
  }

  get shown() {
    return Object.keys(this.plots).filter((name) => !this.plots[name].figure.hidden);
  }

  /** Take the `route` and the `pinned` label from the server's state. */
  setState(state) {
    this.#state = state;
    this.choose(this.#wanted);
  }

  choose(names = USUAL_PLOTS) {
    this.#wanted = names;
    for (const [name, { figure }] of Object.entries(this.plots)) {
      figure.hidden = !names.includes(name) || (name === "plan" && !this.#state.route);
      figure.classList.toggle("leading", name === names[0]);
    }
    if (!this.shown.includes(this.expanded)) this.expand(null);
    this.player.refresh();
  }

  /** Show one plot full size, or with null, all of them. */
  expand(chosen) {
    this.expanded = chosen;
    $("#stage").classList.toggle("single", Boolean(chosen));
    for (const [name, { figure }] of Object.entries(this.plots)) {
      figure.classList.toggle("expanded", name === chosen);
      setPressed($("[data-expand]", figure), name === chosen);
    }
  }

  /** Where a pointer is on a plot, in its painter's units. */
  locate(name, { clientX, clientY }) {
    const { left, top } = this.plots[name].canvas.getBoundingClientRect();
    return [(clientX - left) / this.#unit, (clientY - top) / this.#unit];
  }

  draw() {
    for (const [name, plot] of Object.entries(this.plots)) {
      if (!plot.width || !plot.height) continue;
      const [width, height] = [plot.width, plot.height].map((size) => Math.round(size * devicePixelRatio));
      if (plot.canvas.width !== width || plot.canvas.height !== height) Object.assign(plot.canvas, { width, height });
      const pen = new Pen(plot.canvas, this.#look, this.#unit * devicePixelRatio);
      plot.scale = PAINTERS[name](pen, this.#view(Boolean(this.expanded)));
    }
  }

  get #unit() {
    return this.#look.unit * (this.expanded ? FULL_SIZE_ZOOM : 1);
  }

  #view(legend) {
    const { tape, frame, speed, sweepProgress } = this.player;
    const { route, pinned } = this.#state;
    const [showError, zoomed] = [$("#show-error").checked, $("#zoom").checked];
    return { tape, frame, speed, sweepProgress, route, pinned, legend, showError, zoomed };
  }

  #saveImage(name) {
    if (!this.player.frame) return;
    const canvas = Object.assign(document.createElement("canvas"), { width: SLIDE.width, height: SLIDE.height });
    const pen = new Pen(canvas, this.#look, SLIDE.pixelsPerUnit);
    pen.text($("h2", this.plots[name].figure).textContent, 12, 18, { align: "left", size: 18, bold: true, colour: pen.look.ink });
    pen.top = 36;
    PAINTERS[name](pen, this.#view(true));
    canvas.toBlob((image) => download(`beamcore-${name}.png`, image));
  }
}
