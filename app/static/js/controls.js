// The settings' controls. The server checks every value, and its state is what they show.
import { $, $$, element, onClick, setPressed, setText } from "beamcore/dom.js";

const FILE_MOTIONS = ["track", "rays"];

export class Controls {
  #state = null;
  #chosen = null;
  /** Each control and the group that it folds into. */
  #homes = $$(".control").map((control) => [control, $(`[data-group="${control.dataset.home}"]`)]);

  constructor(line, chooseFile) {
    this.line = line;
    for (const control of $$(".control")) this.#attach(control, chooseFile);
    for (const row of $$("#scoreboard tbody tr")) {
      const box = $("input", row);
      box.addEventListener("change", () => this.#race());
      $(".focus", row).addEventListener("click", () => {
        if (!box.checked) box.click();
        line.change({ type: "focus", tracker: box.value });
      });
    }
    onClick("#sweep", () => line.change({ type: "sweep" }));
    onClick("#pin", () => line.change({ type: "pin", pinned: !this.#state?.pinned }));
    onClick("[data-example]", ({ dataset }) => line.change({ type: "example", name: dataset.example }));
    line.on("state", (state) => this.#show(state));
  }

  set(changes, restart = false) {
    // Of a slider's many values, only the newest need go.
    const subject = (request) => `${Object.keys(request.changes)} ${request.restart}`;
    const supersede = (waiting, next) => subject(waiting) === subject(next) && next;
    return this.line.change({ type: "set", changes, restart }, supersede);
  }

  /** Put these settings in front and fold the rest away. With none, the usual ones come back. */
  bringForward(keys) {
    this.#chosen = keys;
    const wanted = keys || this.#state?.front;
    if (!wanted) return;
    const front = wanted.flatMap((key) => $(`.control[data-key=${key}]`) ?? []);
    const present = $$("#front .control");
    if (front.length === present.length && front.every((control, i) => control === present[i])) return;
    const focused = document.activeElement;
    for (const [control, home] of this.#homes) home.append(control);
    $("#front").replaceChildren(...front);
    focused.focus({ preventScroll: true });
  }

  #attach(control, chooseFile) {
    const { key } = control.dataset;
    const field = $(`#set-${key}`);
    const slider = $("[type=range]", control);
    field.addEventListener("input", () => (field.dataset.edited = "yes"));
    field.addEventListener("change", () => {
      delete field.dataset.edited;
      if (key === "motion" && FILE_MOTIONS.includes(field.value)) {
        chooseFile(field.value);
        field.value = this.#state?.values.motion;
      } else this.set({ [key]: field.type === "checkbox" ? String(field.checked) : field.value });
    });
    field.addEventListener("blur", () => delete field.dataset.edited);
    slider?.addEventListener("input", () => {
      field.value = JSON.parse(slider.dataset.stops)[slider.value];
      this.set({ [key]: field.value });
    });
  }

  #race() {
    const trackers = $$("#scoreboard input:checked").map((box) => box.value);
    this.set({ trackers: trackers.join(",") });
  }

  #show(state) {
    this.#state = state;
    this.bringForward(this.#chosen);
    // A control that has moved on since this state was sent must not jump back.
    const moving = this.line.unanswered.flatMap(({ changes }) => Object.keys(changes ?? {}));
    for (const control of $$(".control")) {
      const { key } = control.dataset;
      const disabled = state.disabled.includes(key) && !FILE_MOTIONS.includes(key);
      control.classList.toggle("disabled", disabled);
      for (const input of $$("input, select", control)) input.disabled = disabled;
      if (key === "tracking_antennas") endSliderAt(control, state.values.antennas);
      if (!moving.includes(key)) showValue(control, state.values[key]);
    }
    if (!moving.includes("trackers")) {
      const racing = state.values.trackers.split(",");
      for (const box of $$("#scoreboard input")) box.checked = racing.includes(box.value);
    }
    for (const readout of $$("[data-readout]")) setText(readout, state.readouts[readout.dataset.readout]);
    setPressed($("#pin"), Boolean(state.pinned));
    setText($("#pin"), state.pinned ? "Unpin" : "Pin");
    showReport(state.report);
  }
}

function endSliderAt(control, highest) {
  const slider = $("[type=range]", control);
  slider.max = JSON.parse(slider.dataset.stops).findLastIndex((stop) => stop <= highest);
}

function showReport(sentences) {
  const [report, list] = [$("#report"), $("#report ul")];
  report.hidden = !sentences.length;
  if (list.textContent === sentences.join("")) return;
  const isFirst = !list.textContent;
  list.replaceChildren(...sentences.map((sentence) => element("li", {}, sentence)));
  if (isFirst) $(".side").scrollBy(0, report.getBoundingClientRect().bottom - $(".side").getBoundingClientRect().bottom);
}

function showValue(control, text) {
  const field = $(`#set-${control.dataset.key}`);
  if (field.type === "checkbox") field.checked = text === "true";
  else if (field.dataset.upload) setText(field, text || "Load…");
  else if (!field.dataset.edited) field.value = text;
  const slider = $("[type=range]", control);
  if (!slider) return;
  const misses = JSON.parse(slider.dataset.stops).map((stop) => Math.abs(stop - Number(text)));
  slider.value = text || field.placeholder !== "all" ? misses.indexOf(Math.min(...misses)) : slider.max;
  slider.setAttribute("aria-valuetext", `${text || field.placeholder} ${slider.dataset.unit}`.trim());
}
