// Says so when the server cannot be reached, and reconnects when it can.
// It needs nothing of Bokeh's, which may never load.

/** A connection is pinged after the first silence, and counts as lost after the second. */
const QUIET_MS = 3000;
const ANSWER_MS = 5000;
const CHECK_EVERY_MS = 250;
const FIRST_DELAY_MS = 1000;
const LONGEST_DELAY_MS = 30_000;
const PROBE_MS = 8000;
/** How long a silent connection is given to come back, with nothing lost, once the server answers. */
const GRACE_MS = { afterAnOutage: 3000, perhapsOnlySlow: 20_000 };
const RECONNECTING = "beamcore:reconnecting";

const banner = document.querySelector("#offline");
const welcome = document.querySelector("#back-online");
const main = () => document.querySelector("main");

let receivedAt = performance.now();
let pingedAt = null;
let closed = false;
/** While the connection is down: the `tries` so far, and whether the run was `playing`. */
let outage = null;
/** What the page before this one left, if it reloaded itself. */
let inherited = recall();

function recall() {
  try {
    const note = JSON.parse(sessionStorage.getItem(RECONNECTING));
    sessionStorage.removeItem(RECONNECTING);
    return note;
  } catch {
    return null; // storage can be forbidden
  }
}

function say(what) {
  const words = banner.querySelector("span");
  words.textContent = words.dataset[what];
  banner.hidden = false;
  welcome.hidden = true;
  document.querySelector("#loading")?.remove();
}

function goDown() {
  if (outage) return;
  const clock = window.beamcore?.clock;
  outage = { tries: inherited?.tries ?? 0, playing: clock?.playing };
  // A control that moved now would show a setting that nothing acts on.
  main().inert = true;
  clock?.set({ playing: false });
  // A page that never got through has more likely a wrong address than a lost connection.
  if (!clock && !inherited) return say("never");
  say("lost");
  tryLater(outage);
}

function comeBack() {
  window.beamcore?.clock.set({ playing: outage.playing });
  outage = null;
  banner.hidden = true;
  main().inert = false;
}

function tryLater(ongoing) {
  const delay = Math.min(FIRST_DELAY_MS * 2 ** ongoing.tries, LONGEST_DELAY_MS);
  ongoing.tries += 1;
  // The spread keeps a whole class from knocking at once.
  setTimeout(() => tryNow(ongoing), delay * (1 + Math.random() / 4));
}

async function tryNow(ongoing) {
  if (ongoing !== outage) return;
  if (!(await serverAnswers())) {
    ongoing.unreachable = true;
    return tryLater(ongoing);
  }
  const grace = ongoing.unreachable ? GRACE_MS.afterAnOutage : GRACE_MS.perhapsOnlySlow;
  const reloadIfStillDown = () => {
    if (ongoing === outage) reload();
  };
  setTimeout(reloadIfStillDown, closed ? 0 : grace);
}

function serverAnswers() {
  return fetch(location.href, { cache: "no-store", signal: AbortSignal.timeout(PROBE_MS) })
    .then(({ status }) => status < 500)
    .catch(() => false);
}

function reload() {
  const slots = window.beamcore?.clock.furthest.toLocaleString("en-US");
  const lost = [`the run up to slot ${slots}`, ...(window.beamcoreServer?.loses() ?? [])];
  const note = { tries: outage?.tries ?? 0, lost: slots ? lost : inherited?.lost };
  try {
    sessionStorage.setItem(RECONNECTING, JSON.stringify(note));
  } catch {
    // Then the next page cannot say what was lost.
  }
  location.reload();
}

function sayWhatWasLost() {
  if (inherited.lost) {
    const words = welcome.querySelector("span");
    const losses = new Intl.ListFormat("en").format(inherited.lost);
    words.textContent = `${words.dataset.back} ${losses}.`;
    welcome.hidden = false;
  }
  inherited = null;
}

/** A network that drops silently closes no socket, so only an unanswered ping tells of it. */
function checkConnection() {
  if (outage || !window.beamcore) return;
  if (inherited) sayWhatWasLost();
  const now = performance.now();
  if (document.hidden) {
    pingedAt = null;
  } else if (pingedAt !== null) {
    if (now - pingedAt > ANSWER_MS) goDown();
  } else if (now - receivedAt > QUIET_MS) {
    pingedAt = now;
    window.beamcoreServer?.ping();
  }
}

// Bokeh only logs a first connection that fails, so the socket itself is watched.
window.WebSocket = class extends WebSocket {
  constructor(...where) {
    super(...where);
    this.addEventListener("message", () => {
      receivedAt = performance.now();
      pingedAt = null;
      if (outage && window.beamcore) comeBack();
    });
    this.addEventListener("close", () => {
      closed = true;
      goDown();
    });
  }
};

function noticeAMissingScript({ target }) {
  if (target.src && !window.beamcore) goDown();
}

addEventListener("error", noticeAMissingScript, { capture: true });
setInterval(checkConnection, CHECK_EVERY_MS);

banner.querySelector("button").addEventListener("click", async () => {
  if (await serverAnswers()) reload();
  else if (outage) say("silent");
});
welcome.querySelector("button").addEventListener("click", () => {
  welcome.hidden = true;
});
