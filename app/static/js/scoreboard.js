// Each tracker's share of capacity, error and lock, since the last change.
import { $, $$, config, setPressed, setText } from "beamcore/dom.js";
import { fixed, percent, whole } from "beamcore/format.js";

/** Figures that change faster than this cannot be read. */
const LEAST_GAP_MS = 150;
const LOCK_LABELS = { locked: "✓ locked", "was-lost": "was lost", lost: "✕ lost", failed: "failed", "": "" };

export function attachScoreboard(player) {
  const rows = $$("#scoreboard tbody tr");
  const colour = () => {
    const theme = document.documentElement.dataset.theme;
    for (const row of rows) row.style.setProperty("--colour", config.trackers[row.dataset.tracker][theme]);
  };
  colour();
  addEventListener("beamcore:look", colour);

  let shownAt = 0;
  player.watch(() => {
    if (player.playing && performance.now() - shownAt < LEAST_GAP_MS) return;
    shownAt = performance.now();
    for (const row of rows) fillRow(row, player);
    setText($("#totals"), describeFocus(player.frame));
  });
}

/** Scrubbing can show a slot from before the controls were last changed. */
export function attachEarlierNote(player, line) {
  let latest = null;
  line.on("state", ({ summary }) => (latest = summary));
  player.watch(() => {
    const { summary } = player.frame.pose.batch;
    const hidden = summary === latest;
    if ($("#earlier").hidden !== hidden) $("#earlier").hidden = hidden;
    if (hidden) return;
    const later = player.tape.between(player.cursor + 1, player.furthest).filter(({ mark }) => mark);
    const changes = later.slice(-3).map(({ mark }) => mark).join(", ");
    setText($("#earlier"), `This slot ran under earlier settings.${changes && ` Since then: ${changes}.`}`);
  });
}

function fillRow(row, { frame, sweepProgress }) {
  const name = row.dataset.tracker;
  const { batch, i } = frame.pose;
  const tracker = batch.trackers[name];
  const totals = tracker && frame.totals[name];
  const [share, error, lock] = $$("td", row);
  const rms = totals && Math.sqrt(totals.squares / totals.slots);
  const held = totals?.wasLost && !frame.swept ? "was-lost" : "locked";
  const settled = tracker && sweepProgress === null;
  const status = settled ? (tracker.locked.at(i) ? held : "lost") : batch.failed.includes(name) ? "failed" : "";
  row.classList.toggle("off", !tracker);
  setPressed($(".focus", row), name === batch.focus);
  setText(share, totals ? percent(totals.rate / totals.slots / frame.batch.capacity) : "");
  setText(error, totals ? `${fixed(rms, rms < 9.995 ? 2 : 0)}°` : "");
  setText(lock, LOCK_LABELS[status]);
  lock.className = status;
}

function describeFocus(frame) {
  const { focus } = frame.pose.batch;
  if (!frame.totals[focus]) return "";
  const { slots, rate, locked } = frame.totals[focus];
  const since = whole(frame.slot - slots + 1);
  return `${config.trackers[focus].label} since slot ${since}:\n${fixed(rate / slots, 2)} bit/s/Hz, and locked ${percent(locked / slots)} of the time.`;
}
