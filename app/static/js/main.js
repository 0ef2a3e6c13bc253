// The dashboard: makes the parts and joins them.
import { Controls } from "beamcore/controls.js";
import { $, onClick } from "beamcore/dom.js";
import { Explore } from "beamcore/explore.js";
import { attachGestures } from "beamcore/gestures.js";
import { LessonPanel } from "beamcore/lesson.js";
import { Line } from "beamcore/line.js";
import { dismissOld, notify, notifyAll } from "beamcore/notices.js";
import { Player } from "beamcore/player.js";
import { attachRoom, remembered } from "beamcore/room.js";
import { attachEarlierNote, attachScoreboard } from "beamcore/scoreboard.js";
import { attachSharing } from "beamcore/sharing.js";
import { Stage } from "beamcore/stage.js";
import { attachStrip } from "beamcore/strip.js";
import { attachTabs } from "beamcore/tabs.js";
import { attachTransport } from "beamcore/transport.js";
import { Uploads } from "beamcore/uploads.js";

attachRoom();
attachTabs();

const player = new Player();
const stage = new Stage(player);
const line = new Line(() => player.stamp(), showOffline);
player.line = line;
line.on("frames", (frames) => player.receive(frames));
line.on("state", (state) => stage.setState(state));
line.on("state", dismissOld);
line.on("notices", notifyAll);
addEventListener("beamcore:tab", ({ detail }) => player.setVisible(detail === "live"));

const uploads = new Uploads(line);
const controls = new Controls(line, (kind) => uploads.choose(kind));
new LessonPanel(line, player, stage, controls);
new Explore(line);
attachTransport(player, stage, () => line.change({ type: "restart" }));
attachGestures(line, player, stage);
attachScoreboard(player);
attachEarlierNote(player, line);
attachStrip(player, usualHint);
attachSharing(line, player);

line.change({ type: "open", query: location.search }).then(keepViewAcrossReloads);
/** For the browser's console, and for tests. */
window.beamcore = { player, stage, line };

function usualHint() {
  const { pattern, pull } = stage.plots;
  return [
    !pattern.figure.hidden && pattern.canvas.classList.contains("draggable") && "Drag the mobile.",
    !pull.figure.hidden && "Click on f(v, x) to move the estimate.",
    "Pause to see a slot in numbers.",
  ].filter(Boolean).join(" ");
}

function keepViewAcrossReloads() {
  const view = remembered("sessionStorage", "view");
  if (view && performance.getEntriesByType("navigation")[0]?.type === "reload") {
    player.setSpeed(view.speed);
    $("#show-error").checked = view.showError;
  }
  addEventListener("pagehide", () => {
    remembered("sessionStorage", "view", { speed: player.speed, showError: $("#show-error").checked });
  });
}

function showOffline() {
  $("#offline").hidden = false;
  player.setPlaying(false);
}

onClick("#reconnect", () =>
  fetch($("link[rel=icon]").href, { cache: "no-store" }).then(
    ({ status }) => (status < 500 ? location.reload() : Promise.reject()),
  ).catch(() => notify("The server does not answer yet. Start it again, then reconnect.")),
);
