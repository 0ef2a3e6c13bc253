// A student's answers: in this browser's storage, and as the file that is handed in. They are never
// sent anywhere. `marking/hand_ins.py` reads that file, by the same rules for names and numbers.

const FORMAT = "beamcore-hand-in";
const FORMAT_VERSION = 1;
const MAX_FILE_BYTES = 1_000_000;
const NUMBER = /^[-+−]?(\p{Nd}+[.,]?\p{Nd}*|[.,]\p{Nd}+)(e[-+−]?\p{Nd}+)?$/iu;
/** In "1,000" the comma may be a decimal one or not. */
const THOUSANDS = /^[-+−]?[1-9]\d{0,2},\d{3}$/;

const wordsIn = (name) => name.normalize("NFKC").toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];

/** A name, however its case, spaces and punctuation are typed. */
export const identity = (student) => wordsIn(student).join("");

export const isPrediction = (key) => key.startsWith("prediction");

/** Which of a question's `count` variants is this student's, or null if that needs a name. */
export function variantOf(student, count) {
  if (count < 2) return 0;
  const codes = [...identity(student)].map((letter) => letter.codePointAt(0));
  if (!codes.length) return null;
  return codes.reduce((hash, code) => (hash * 48_271 + code) % 2_147_483_647, 0) % count;
}

/** Why a typed number would not be read, or else nothing. */
export function numberProblem(typed) {
  const text = typed.trim();
  if (THOUSANDS.test(text)) {
    return "The comma has two meanings there. Leave it out, or write a decimal point.";
  }
  const isNumber = NUMBER.test(text) && Math.abs(Number(text)) !== Infinity;
  return !text || isNumber ? "" : "Type only a number, such as −2.5, with no unit.";
}

/** The answers to one course, which is known by the page's address. It sends "change" events. */
export class Answers extends EventTarget {
  /** Whether the browser's storage has all that is here. */
  isKept = true;
  #work = { student: "", lessons: {} };
  #key = `beamcore:answers:${location.pathname.replace(/\/(index\.html?)?$/, "")}`;

  constructor() {
    super();
    this.#load();
    const reload = () => {
      this.#load();
      this.dispatchEvent(new Event("change"));
    };
    addEventListener("storage", reload); // another tab has changed them
    addEventListener("pageshow", reload); // and may have, while this page was in the history
  }

  get student() {
    return this.#work.student;
  }

  set student(student) {
    this.#change((work) => Object.assign(work, { student }));
  }

  get isEmpty() {
    return !Object.keys(this.#work.lessons).length;
  }

  /** A lesson's answers, by the keys of its prediction and questions. */
  of(lesson) {
    return this.#work.lessons[lesson.name]?.answers ?? {};
  }

  /** Keep `text`, unless the explanation of that prediction has been seen. */
  give(lesson, key, text, { link, variant = 0 }) {
    this.#changeLesson(lesson, link, (answers) => {
      if (!answers[key]?.explained) answers[key] = { text, variant, link, time: now() };
    });
  }

  noteExplained(lesson, link) {
    if (this.of(lesson)[lesson.prediction]?.explained) return;
    this.#changeLesson(lesson, link, (answers) => {
      answers[lesson.prediction] ??= unanswered();
      answers[lesson.prediction].explained ??= now();
    });
  }

  /** Note the run on screen, in a lesson that has been started. */
  noteLink(name, link) {
    this.#change(({ lessons }) => Object.hasOwn(lessons, name) && (lessons[name].link = link));
  }

  clear() {
    this.#change((work) => Object.assign(work, { student: "", lessons: {} }));
  }

  /** The file to hand in, which holds the answers to these lessons. */
  file(lessons) {
    const names = new Set(lessons.map(({ name }) => name));
    const own = Object.entries(this.#work.lessons).filter(([name]) => names.has(name));
    const text = asText({ student: this.student.trim(), lessons: Object.fromEntries(own) }, 1);
    const name = [...wordsIn(this.student).join("-")].slice(0, 40).join("");
    return new File([text], `beamcore-${name}.json`, { type: "application/json" });
  }

  /**
   * Add a file's answers to these. It gives the number of its `lessons`, and of its answers that
   * were `passedOver` for this browser's. An error says what to do.
   */
  async restore(file) {
    if (file.size > MAX_FILE_BYTES) throw new Error("It is over 1 MB, so it is no hand-in.");
    const { student, lessons } = parsed(await file.text());
    this.#checkOwner(student);
    let passedOver = 0;
    this.#change((work) => {
      work.student = student;
      for (const [name, record] of Object.entries(lessons)) {
        const { answers } = (work.lessons[name] ??= record);
        for (const [key, answer] of Object.entries(record.answers)) {
          answers[key] = merged(answers[key] ?? answer, answer);
          if (answer.text && answers[key].text !== answer.text) passedOver += 1;
        }
      }
    });
    return { lessons: Object.keys(lessons).length, passedOver };
  }

  /** On a shared computer, what is here may be someone else's, even if it has no name. */
  #checkOwner(student) {
    const here = identity(this.student);
    const isWritten = ([key, { text }]) => text && !isPrediction(key);
    const hasWritten = Object.values(this.#work.lessons)
      .some(({ answers }) => Object.entries(answers).some(isWritten));
    if (here === identity(student) || !(here ? !this.isEmpty : hasWritten)) return;
    const owner = here ? `the work of “${this.student}”` : "answers with no name";
    throw new Error(
      `It is the work of “${student}”, and this browser holds ${owner}. If both are yours, type ` +
        `“${student}” under Hand in. If not, press Clear my answers. Then open the file again.`,
    );
  }

  #changeLesson({ name, edition }, link, change) {
    this.#change(({ lessons }) => {
      const answers = lessons[name]?.answers ?? {};
      change(answers);
      lessons[name] = { edition, link, answers };
    });
  }

  #change(change) {
    this.#load();
    change(this.#work);
    try {
      if (this.isEmpty && !this.student) localStorage.removeItem(this.#key);
      else localStorage.setItem(this.#key, asText(this.#work));
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
    this.dispatchEvent(new Event("change"));
  }

  #load() {
    if (!this.isKept) return;
    try {
      const text = localStorage.getItem(this.#key);
      this.#work = text ? parsed(text) : { student: "", lessons: {} };
    } catch {
      this.isKept = false;
    }
  }
}

const now = () => new Date().toISOString();
const unanswered = () => ({ text: "", variant: 0, link: "", time: now() });

/** Of two answers to one question, the later. After an explanation, a prediction is too late. */
function merged(...both) {
  const [explained] = both.map((answer) => answer.explained).filter(Boolean).sort();
  const inTime = both.filter(({ text, time }) => text && !(explained && time > explained));
  const latest = inTime.sort((one, other) => one.time.localeCompare(other.time)).at(-1);
  return { ...(latest ?? unanswered()), explained };
}

function asText({ student, lessons }, indent = 0) {
  const head = { format: FORMAT, format_version: FORMAT_VERSION, saved: now() };
  return JSON.stringify({ ...head, student, lessons }, null, indent);
}

function parsed(text) {
  let work = null;
  try {
    // Assigning to this key would replace an object's prototype.
    work = JSON.parse(text, (key, value) => (key === "__proto__" ? undefined : value));
  } catch {
    // It is refused below.
  }
  if (work?.format === FORMAT && work.format_version > FORMAT_VERSION) {
    throw new Error("A newer Beamcore made it. Open it in the page that it came from.");
  }
  if (work?.format !== FORMAT || !isWhole(work)) {
    throw new Error("It is damaged, or no hand-in. Choose the file that Hand in downloaded.");
  }
  return work;
}

function isWhole({ student, lessons }) {
  const areTexts = (...values) => values.every((value) => typeof value === "string");
  const each = (table, isValid) =>
    table?.constructor === Object && Object.values(table).every((value) => value && isValid(value));
  const isAnswer = ({ text, link, time, variant, explained = "" }) =>
    areTexts(text, link, time, explained) && Number.isInteger(variant);
  const isRecord = ({ edition, link, answers }) =>
    areTexts(edition, link) && each(answers, isAnswer);
  return areTexts(student) && each(lessons, isRecord);
}
