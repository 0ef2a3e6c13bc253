// The address bar, and everything that can be copied or downloaded.
import { $, config, download, onClick } from "beamcore/dom.js";

/** Browsers refuse a page that rewrites its address many times a second. */
const ADDRESS_GAP_MS = 350;

export function attachSharing(line, player) {
  let state = null;
  let timer = null;
  const writeAddress = () => state && history.replaceState(null, "", `?${state.query}`);
  const writeSoon = () => {
    if (timer) return;
    writeAddress();
    timer = setTimeout(() => {
      timer = null;
      if (location.search !== `?${state.query}`) writeSoon();
    }, ADDRESS_GAP_MS);
  };
  const fileNote = (remedy) => (state.values.track || state.values.rays ? remedy : "");
  line.on("state", (latest) => {
    state = latest;
    writeSoon();
  });
  addEventListener("beforeunload", writeAddress);

  onClick("#copy-link", () => {
    if (!state) return;
    writeAddress();
    offerCopy("A link to this scenario", location.href, fileNote("A link cannot carry a file, so send that separately."));
  });
  onClick("#save-traces", () => download("beamcore-traces.csv", tracesCsv(player)));
  onClick("[data-export]", ({ dataset }) => line.ask({ type: "export", form: dataset.export }));
  line.on("download", ({ name, text }) => download(name, text));
  line.on("script", (script) => offerCopy("This scenario in Python", script, fileNote("Run it in the folder that holds the file.")));
  line.on("replay", (shell) => download("beamcore-replay.html", replayPage(shell, player, state)));
}

/** The clipboard API is closed to plain HTTP, which is what a classroom has. */
function offerCopy(title, text, note) {
  const dialog = $("#copy");
  const area = $("textarea", dialog);
  $("h2", dialog).textContent = title;
  Object.assign(area, { value: text, rows: Math.min(text.split("\n").length + 2, 18) });
  if (!dialog.open) dialog.showModal();
  area.select();
  const copied = document.execCommand("copy");
  $("p", dialog).textContent = `${copied ? "Copied to the clipboard." : "Copy it from here."} ${note}`;
}

function tracesCsv({ tape, furthest }) {
  const rows = [config.traceHeader];
  for (const { slot, batch, i } of tape.between(1, furthest)) {
    for (const [name, { deg, rate, mse }] of Object.entries(batch.trackers)) {
      rows.push([slot, name, ...[batch.trueDeg, deg, rate, mse].map((column) => Number(column.at(i).toPrecision(7)))]);
    }
  }
  return rows.map((row) => `${row.join(",")}\n`).join("");
}

function replayPage(shell, { tape, furthest, speed }, { route, pinned }) {
  const recording = {
    batches: tape.sources.map(({ text }) => text),
    last: furthest,
    plots: [...document.querySelectorAll(".plot:not([hidden])")].map(({ dataset }) => dataset.plot),
    ensemble: tape.ensemble,
    state: { route, pinned },
    speed,
  };
  const json = JSON.stringify(recording).replaceAll("<", "\\u003c");
  return shell.replace('id="recording">null', () => `id="recording">${json}`);
}
