// Shows a student's answers in the sheets of `markup/lessons.html`, and keeps what is entered there.
import { Answers, identity, isPrediction, numberProblem, variantOf } from "beamcore/answers.js";
import { element } from "beamcore/bubble.js";
import { saveAs } from "beamcore/saving.js";

const PROGRESS = { "": "", started: "Started", done: "✓ Done" };

/** All dashboards of a page share these. */
let answers = null;
let hasOwnAddress = false;
let isHandedIn = true;
/** What came of opening a file. The list of lessons may not be there yet to show it. */
let opened = "";
/** By question, the variant that was last run. The name may have changed since. */
const variantsRun = new Map();

export function attachAnswers(parts) {
  if (!answers) {
    answers = new Answers();
    hasOwnAddress = parts.model.own_page;
    answers.addEventListener("change", () => (isHandedIn = answers.isEmpty));
    addEventListener("beforeunload", (event) => {
      if (!answers.isKept && !isHandedIn) event.preventDefault();
    });
    if (!customElements.get("answer-sheet")) customElements.define("answer-sheet", AnswerSheet);
  }
  const chooser = Object.assign(element("input", ""), { type: "file", hidden: true });
  parts.el.append(chooser);
  chooser.addEventListener("change", async () => {
    const [file] = chooser.files;
    if (file) opened = await restore(file);
    chooser.value = ""; // so that the same file can be chosen again
    for (const sheet of parts.all("answer-sheet")) sheet.show();
  });
  // WebKit allows a chooser and a download only within the click itself.
  parts.on("click", "[data-open], .opens-answers", () => chooser.click());
  parts.on("click", ".saves-answers", () => {
    const [form] = parts.all(".hand-in-form");
    form.shadowRoot.querySelector("answer-sheet").download();
  });
  parts.on("click", ".clears-answers", () => {
    opened = "Your answers are cleared.";
    variantsRun.clear();
    answers.clear();
  });
  parts.on("click", ".lesson-card", () => (opened = ""));
}

async function restore(file) {
  try {
    const { lessons, passedOver } = await answers.restore(file);
    const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
    const kept = ` In ${counted(passedOver, "place")}, the answer in this browser stays instead.`;
    const restored = `Restored the answers of “${answers.student}” to ${
      counted(lessons, "lesson")
    }.`;
    return passedOver ? restored + kept : restored;
  } catch (error) {
    return `“${file.name}” was not opened. ${error.message}`;
  }
}

/** A notebook's address is no link to the run, and may hold its password. */
const linkToRun = () => (hasOwnAddress ? location.href : "");

/** Why the answer to a question would earn nothing as it stands, or else nothing. */
function problemOf({ variants }, answer) {
  if (!variants || !answer?.text.trim()) return "";
  if (answer.variant === variantOf(answers.student, variants)) return numberProblem(answer.text);
  return "This is for the settings of another name. Go back to it, or run and answer again.";
}

/** What a lesson still lacks, in words. */
function lacking(lesson) {
  const given = answers.of(lesson);
  const lacks = lesson.questions.map((question, index) => {
    if (!given[question.key]?.text.trim()) return `question ${index + 1} has no answer`;
    return problemOf(question, given[question.key]) && `question ${index + 1} needs a new answer`;
  });
  const isRead = given[lesson.prediction]?.explained;
  return [!isRead && "the explanation is unread", ...lacks].filter(Boolean);
}

function progressOf(lesson) {
  if (!Object.keys(answers.of(lesson)).length) return "";
  return lacking(lesson).length ? "started" : "done";
}

class AnswerSheet extends HTMLElement {
  #lessons = [];
  #showAgain = () => this.show();

  constructor() {
    super();
    this.addEventListener("click", ({ target }) => this.#press(target.closest("button")));
    this.addEventListener("input", ({ target }) => this.#keep(target));
  }

  connectedCallback() {
    this.#lessons = JSON.parse(this.dataset.lessons);
    answers.addEventListener("change", this.#showAgain);
    if (this.querySelector("[data-explains]")) answers.noteExplained(this.#lesson, linkToRun());
    this.show();
  }

  disconnectedCallback() {
    answers.removeEventListener("change", this.#showAgain);
  }

  get #lesson() {
    return this.#lessons[0];
  }

  show() {
    this.#each("[data-unkept]", (caution) => (caution.hidden = answers.isKept));
    this.#each("[data-student]", (field) => fill(field, answers.student));
    this.#each("[data-opened]", (outcome) => write(outcome, opened));
    this.#each("[data-downloaded]", (outcome) => write(outcome, ""));
    this.#each("[data-progress-of]", (card) => this.#showProgress(card));
    this.#each("[data-question]", (section) => this.#showQuestion(section));
    this.#each("[data-earlier]", (details) => this.#showEarlier(details));
    this.#each("[data-contents]", (list) => this.#showContents(list));
    const { text = "", explained } = answers.of(this.#lesson)[this.#lesson.prediction] ?? {};
    this.#each("[data-choice]", (button) => {
      button.ariaPressed = button.dataset.choice === text;
      button.disabled = Boolean(explained);
    });
    this.#each("[data-final]", (note) => (note.hidden = !explained));
    this.#each("[data-predicted]", (line) => (line.hidden = line.dataset.predicted !== text));
  }

  download() {
    const outcome = this.querySelector("[data-downloaded]");
    if (!identity(answers.student)) {
      write(outcome, "Type your name or number first.");
      return this.querySelector("[data-student]").focus();
    }
    if (!this.#lessons.some(progressOf)) return write(outcome, "There is nothing to hand in yet.");
    const open = new URLSearchParams(location.search).get("lesson");
    if (hasOwnAddress) answers.noteLink(open, linkToRun());
    const file = answers.file(this.#lessons);
    saveAs(file.name, file);
    isHandedIn = true;
    write(outcome, `Look for “${file.name}” among your downloads.`);
  }

  #press(button) {
    const { choice, variant } = button?.dataset ?? {};
    const lesson = this.#lesson;
    if (choice) answers.give(lesson, lesson.prediction, choice, { link: linkToRun() });
    if (variant) {
      variantsRun.set(button.closest("[data-question]").dataset.question, Number(variant));
    }
  }

  #keep(field) {
    if (field.matches("[data-student]")) {
      answers.student = field.value;
      return;
    }
    const { key, variants } = this.#questionOf(field.closest("[data-question]"));
    const variant = variantsRun.get(key) ?? variantOf(answers.student, variants);
    answers.give(this.#lesson, key, field.value, { link: linkToRun(), variant });
  }

  #showProgress(card) {
    const progress = progressOf(this.#lessons.find(({ name }) => name === card.dataset.progressOf));
    card.dataset.progress = progress;
    write(card.querySelector(".progress"), PROGRESS[progress]);
  }

  #showQuestion(section) {
    const question = this.#questionOf(section);
    const answer = answers.of(this.#lesson)[question.key];
    const field = section.querySelector("[data-answer]");
    fill(field, answer?.text ?? "");
    if (!question.variants) return;
    const variant = variantOf(answers.student, question.variants);
    for (const button of section.querySelectorAll("[data-variant]")) {
      button.hidden = Number(button.dataset.variant) !== variant;
    }
    field.disabled = variant === null;
    section.querySelector("[data-needs-student]").hidden = variant !== null;
    // A number that is still being typed, such as "-", is no mistake yet.
    const isUnfinished = field.matches(":focus") && !numberProblem(`${field.value}0`);
    write(section.querySelector(".problem"), isUnfinished ? "" : problemOf(question, answer));
    field.onblur = () => this.#showQuestion(section);
  }

  /** The answers to questions that the lesson no longer asks in that way. */
  #showEarlier(details) {
    const asked = this.#lesson.questions.map(({ key }) => key);
    const earlier = Object.entries(answers.of(this.#lesson))
      .filter(([key, { text }]) => text && !asked.includes(key) && !isPrediction(key));
    details.hidden = !earlier.length;
    const items = earlier.map(([, { text }]) => element("li", "", text));
    details.querySelector("ul").replaceChildren(...items);
  }

  #showContents(list) {
    const items = this.#lessons.filter(progressOf).map((lesson) => {
      const state = lacking(lesson).join(", ") || PROGRESS.done;
      return element("li", progressOf(lesson), `${lesson.title}: `, element("span", "", state));
    });
    list.replaceChildren(...(items.length ? items : [element("li", "", "No lesson is started.")]));
  }

  #questionOf(section) {
    return this.#lesson.questions.find(({ key }) => key === section.dataset.question);
  }

  #each(selector, show) {
    this.querySelectorAll(selector).forEach(show);
  }
}

/** Setting the same text would move the cursor. */
function fill(field, text) {
  if (field.value !== text) field.value = text;
}

/** Setting the same text would have a screen reader say it again. */
function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
