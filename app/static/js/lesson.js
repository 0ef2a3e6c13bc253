// A lesson in the sidebar. Its HTML was typeset and cleaned by the server.
import { $, $$, element, onClick, setPressed } from "beamcore/dom.js";
import { showTab } from "beamcore/tabs.js";

const STAGES = ["predict", "try", "explain"];

export class LessonPanel {
  #lesson = null;
  #stage = "predict";
  #guess = null;

  constructor(line, player, stage, controls) {
    Object.assign(this, { line, player, stage, controls });
    onClick("[data-lesson]", ({ dataset }) => this.#open(dataset.lesson));
    onClick("#leave-lesson", () => this.#open(null));
    onClick("[data-stage]", ({ dataset }) => this.#showStage(dataset.stage));
    onClick("#lesson-next", () => this.#goOn());
    line.on("begun", (lesson) => this.#begin(lesson.name ? lesson : null));
    addEventListener("beamcore:tab", ({ detail }) => controls.bringForward(detail === "live" && this.#lesson?.controls));
  }

  #open(name) {
    this.line.change({ type: "lesson", name });
  }

  get #following() {
    const names = $$("[data-lesson]").map(({ dataset }) => dataset.lesson);
    return names[names.indexOf(this.#lesson.name) + 1];
  }

  #begin(lesson) {
    if (lesson || this.#lesson) {
      this.player.setSpeed(lesson?.speed ?? 60);
      $("#show-error").checked = Boolean(lesson?.showError);
      $("#zoom").checked = false;
    }
    this.#lesson = lesson;
    this.#guess = null;
    this.player.setPlaying(!lesson?.paused);
    this.stage.choose(lesson?.plots);
    $("#lesson").hidden = !lesson;
    document.body.classList.toggle("in-lesson", Boolean(lesson));
    document.body.classList.toggle("lesson-races", Boolean(lesson?.controls.includes("trackers")));
    showTab("live");
    if (!lesson) return;
    $("#lesson-title").textContent = lesson.title;
    for (const stage of STAGES) $(`[data-part=${stage}] .prose`).innerHTML = lesson[stage];
    $("#choices").replaceChildren(
      ...lesson.choices.map((innerHTML, i) => element("button", { innerHTML, onclick: () => this.#choose(i) })),
    );
    $("#tries").replaceChildren(
      ...lesson.buttons.map((button) => element("button", { onclick: () => this.#try(button) }, button.label)),
    );
    this.#showStage("predict");
    $(".side").scrollTo(0, 0);
    scrollTo(0, 0);
  }

  #choose(guess) {
    this.#guess = guess;
    $$("#choices button").forEach((button, i) => setPressed(button, i === guess));
    this.#showStage("try");
    $("[data-stage=try]").focus({ focusVisible: false, preventScroll: true });
  }

  #try({ set, place, restart, play }) {
    if (restart || Object.keys(set).length) this.controls.set(set, restart);
    if (place !== null) this.line.change({ type: "place", x: place });
    if (play) this.player.setPlaying(true);
  }

  #showStage(shown) {
    this.#stage = shown;
    for (const stage of STAGES) {
      $(`[data-part=${stage}]`).hidden = stage !== shown;
      setPressed($(`[data-stage=${stage}]`), stage === shown);
    }
    const { choices, answer } = this.#lesson;
    const verdict = this.#guess === null ? "" : this.#guess === answer - 1 ? "You were right. " : "Not quite. ";
    Object.assign($("#verdict"), { hidden: !choices.length, innerHTML: `${verdict}The answer: ${choices[answer - 1]}` });
    const last = this.#following ? "Next lesson" : "Finish";
    $("#lesson-next").textContent = { predict: "Try it", try: "Explain", explain: last }[shown];
  }

  #goOn() {
    const next = STAGES[STAGES.indexOf(this.#stage) + 1];
    if (next) this.#showStage(next);
    else this.#open(this.#following ?? null);
  }
}
