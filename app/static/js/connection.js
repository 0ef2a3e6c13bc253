// Says so when the server cannot be reached. It needs nothing of Bokeh's, which may never load.

const banner = document.querySelector("#offline");
const words = banner.querySelector("span");

function say(what) {
  words.textContent = words.dataset[what];
  banner.hidden = false;
  document.querySelector("#loading")?.remove();
  window.beamcore?.clock.set({ playing: false });
}

// Bokeh only logs a first connection that fails, so the socket itself is watched.
window.WebSocket = class extends WebSocket {
  constructor(...where) {
    super(...where);
    this.addEventListener("close", () => say(window.beamcore ? "lost" : "never"));
  }
};
addEventListener("error", ({ target }) => target.src && say("never"), true);

banner.querySelector("button").addEventListener("click", () =>
  fetch(location.href, { cache: "no-store" })
    .then(({ status }) => (status < 500 ? location.reload() : Promise.reject()))
    .catch(() => say("silent")),
);
