// The Explore tab: its form, its one job, and what the job has found.
import { $, $$, element, onClick, setPressed } from "beamcore/dom.js";
import { Figures } from "beamcore/figures.js";
import { isDark } from "beamcore/room.js";

/** More would push the figures off the screen. */
const MOST_NOTES_ON_TOP = 6;
const STATUS = {
  planning: "Planning…",
  waiting: "Waiting for a free worker…",
  running: "Running…",
  done: "Done",
  cancelled: "Cancelled",
  failed: "Stopped",
};

export class Explore {
  #name = null;
  /** Tells this job's news from that of an earlier one. */
  #ticket = 0;
  #settings = null;
  #values = {};
  #ranWith = null;
  #busy = false;
  #form = $("#inquiry");

  constructor(line) {
    this.line = line;
    this.figures = new Figures((chart, x, y) => line.ask({ type: "pick", chart, x, y }));
    onClick("[data-experiment]", ({ dataset }) => this.#choose(dataset.experiment));
    onClick("#cancel", () => line.ask({ type: "cancel" }));
    onClick("#save-results", () => line.ask({ type: "results" }));
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#run();
    });
    for (const axis of [0, 1]) {
      const [key, values] = [this.#form[`key${axis}`], this.#form[`values${axis}`]];
      key.addEventListener("change", () => {
        Object.assign(values, { value: key.selectedOptions[0].dataset.values ?? "", disabled: !key.value });
      });
    }
    line.on("explore", (news) => news.ticket === this.#ticket && this.#hear(news));
    line.on("state", ({ summary, values }) => {
      this.#settings = summary;
      this.#values = values;
      this.#suggestSizes();
      if (this.#name && !this.#busy && summary !== this.#ranWith) $("#job-status").textContent = "Settings have changed. Run again.";
    });
    addEventListener("beamcore:tab", ({ detail }) => detail === "explore" && this.#enter());
    addEventListener("pagehide", () => this.#busy && line.ask({ type: "cancel" }));
    onClick("#theme", () => line.ask({ type: "retheme", dark: isDark() }));
  }

  #enter() {
    if (this.#name) return;
    $("#more").open = true;
    this.#choose(["track", "drive-by"].includes(this.#values.motion) ? "pilot-rate" : "sweep");
  }

  /** An empty field takes the scenario's size, or failing that, the experiment's own. */
  #suggestSizes() {
    const { trials, slots } = this.#values;
    this.#form.trials.placeholder = trials > 1 ? trials : ($(`[data-experiment=${this.#name}]`)?.dataset.trials ?? "");
    this.#form.slots.placeholder = slots || "auto";
  }

  #choose(name) {
    const button = $(`[data-experiment=${name}]`);
    if (name !== this.#name) this.#form.trials.value = this.#form.slots.value = "";
    this.#name = name;
    for (const other of $$("[data-experiment]")) setPressed(other, other === button);
    for (const fields of $$("[data-for]")) fields.hidden = fields.dataset.for !== name;
    document.body.classList.toggle("sweeping", name === "sweep");
    $("#experiment-title").textContent = button.textContent;
    $("#experiment-question").textContent = button.dataset.question;
    this.#suggestSizes();
    this.#run();
  }

  #run() {
    const form = this.#form;
    const options = $$(`[data-for=${this.#name}] [data-option]`).map(({ dataset, value }) => [dataset.option, value]);
    this.#ranWith = this.#settings;
    this.#hear({ status: "planning" });
    $("#figures").classList.add("stale");
    $("#save-results").disabled = true;
    $("#findings").hidden = $("#refusal").hidden = $("#command").hidden = true;
    this.line.ask({
      type: "explore",
      form: {
        name: this.#name,
        ticket: ++this.#ticket,
        axes: [0, 1].map((axis) => [form[`key${axis}`].value, form[`values${axis}`].value]).filter(([key]) => key),
        metric: form.metric.value,
        trackers: $$("[name=trackers]:checked").map((box) => box.value),
        trials: form.trials.value,
        slots: form.slots.value,
        options: Object.fromEntries(options),
        dark: isDark(),
      },
    });
  }

  #hear({ status, progress, message, command, figures, notes }) {
    if (figures) {
      this.figures.show(figures);
      $("#findings").replaceChildren(...notes.map((note) => element("li", {}, note)));
      $("#findings").hidden = !notes.length;
      $("#findings").classList.toggle("long", notes.length > MOST_NOTES_ON_TOP);
      $("#save-results").disabled = $("#command").hidden = false;
    }
    if (!status) return;
    this.#busy = ["planning", "waiting", "running"].includes(status);
    $("#job-status").textContent = STATUS[status];
    $("#cancel").disabled = !this.#busy;
    if (status !== "cancelled") $("#progress").value = progress ?? Number(status === "done");
    if (status === "waiting") $("#command code").textContent = command;
    if (status !== "failed") return;
    $("#refusal").hidden = false;
    $("#refusal p").textContent = message;
    Object.assign($("#refusal code"), { textContent: command ?? "", hidden: !command });
  }
}
