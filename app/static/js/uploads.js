// Sending a file to the server in pieces, and answering its questions about it.
import { $, $$, element, onClick } from "beamcore/dom.js";
import { showBusy } from "beamcore/notices.js";

const PIECE_BYTES = 500_000;

export class Uploads {
  #kind = null;
  #answers = {};
  #latest = null;

  constructor(line) {
    this.line = line;
    const input = $("#file");
    onClick("[data-upload]", ({ dataset }) => this.choose(dataset.upload));
    input.addEventListener("change", () => {
      const [file] = input.files;
      if (file) this.#send(this.#kind, file);
      input.value = "";
    });
    line.on("loading", (loading) => showBusy(loading && "Reading the file…"));
    line.on("question", (question) => this.#ask(question));
  }

  choose(kind) {
    this.#kind = kind;
    $("#file").accept = kind === "scenario" ? ".toml" : "";
    $("#file").click();
  }

  async #send(kind, file) {
    this.#latest = file;
    this.#answers = {};
    let reply = await this.line.ask({ type: "upload", kind, name: file.name, size: file.size });
    for (let start = 0; start < file.size && !reply.refused; start += PIECE_BYTES) {
      showBusy(`Sending ${file.name}: ${Math.round((100 * start) / file.size)}%`);
      const data = await base64Of(file.slice(start, start + PIECE_BYTES));
      if (this.#latest !== file) return;
      reply = await this.line.ask({ type: "piece", data });
    }
    showBusy();
    if (!reply.refused && this.#latest === file) this.line.ask({ type: "load", answers: this.#answers });
  }

  #ask({ key, text, choices }) {
    const dialog = $("#question");
    const [list, box] = [$("select", dialog), $("input", dialog)];
    const options = choices.length ? choices : $$(`#set-${key} option`).map((option) => option.value).filter(Boolean);
    $("p", dialog).textContent = text;
    $("label span", dialog).textContent = $(`[for=set-${key}]`).textContent;
    list.replaceChildren(...options.map((option) => element("option", {}, option)));
    Object.assign(list, { hidden: !options.length });
    Object.assign(box, { hidden: options.length > 0, value: "" });
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (!dialog.returnValue) return;
      this.#answers[key] = (options.length ? list : box).value;
      this.line.ask({ type: "load", answers: this.#answers });
    };
    if (!dialog.open) dialog.showModal();
  }
}

function base64Of(blob) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.split(",").at(-1) ?? "");
    reader.readAsDataURL(blob);
  });
}
