// The offline replay: the dashboard's player, on slots that were saved into the page.
import { $, setText } from "beamcore/dom.js";
import { Player } from "beamcore/player.js";
import { attachRoom } from "beamcore/room.js";
import { attachScoreboard } from "beamcore/scoreboard.js";
import { Stage } from "beamcore/stage.js";
import { attachStrip } from "beamcore/strip.js";
import { attachTransport } from "beamcore/transport.js";

const { batches, last, plots, ensemble, state, speed } = JSON.parse($("#recording").textContent);

attachRoom();
const player = new Player();
const stage = new Stage(player);
for (const text of batches) player.tape.add(text);
player.tape.cut(last);
player.tape.ensemble = ensemble;
player.furthest = last;
stage.setState(state);
stage.choose(plots);
player.watch(() => setText($("#summary"), player.frame.pose.batch.summary || "The paper's settings."));

function restart() {
  const { playing } = player;
  player.seek(0);
  player.setPlaying(playing);
}

attachTransport(player, stage, restart);
attachScoreboard(player);
attachStrip(player, () => "Pause to see a slot in numbers, or drag the slider to any slot.");
player.setSpeed(speed);
restart();
window.beamcore = { player, stage };
