// The address bar and the history. `sharing/link.py` is the other end.

/** Browsers refuse a page that rewrites its address many times a second. */
const GAP_MS = 350;
/** A change in one of these keys is a move to another place, which Back can undo. */
const PLACE_KEYS = ["tab", "experiment", "lesson", "stage"];

function placeOf(query) {
  const keys = new URLSearchParams(query);
  return PLACE_KEYS.map((key) => keys.get(key)).join();
}

export function render({ model, data }) {
  data.setv({ syncable: false }, { sync: false });
  let visit = 0;
  let shown = model.address.query;
  let timer = null;

  function write() {
    if (location.search !== `?${shown}`) history.replaceState(null, "", `?${shown}`);
  }

  function follow() {
    // What the server says before it knows of the latest Back or Forward is out of date.
    if (model.address.visit !== visit) return;
    const { query } = model.address;
    if (shown !== null && placeOf(query) !== placeOf(shown)) {
      write();
      history.pushState(null, "", `?${query}`);
      scrollTo(0, 0);
    }
    document.title = model.address.title; // after the push, or the earlier entry would get it
    shown = query;
    if (timer) return;
    write();
    timer = setTimeout(() => {
      timer = null;
      write();
    }, GAP_MS);
  }

  model.on("address", follow);
  addEventListener("beforeunload", () => {
    if (shown !== null) write();
  });
  addEventListener("popstate", () => {
    clearTimeout(timer);
    timer = null;
    shown = null;
    visit += 1;
    model.send_msg({ visit, query: location.search });
  });
  write();
  document.title = model.address.title;

  // For `connection.js`, which must work without Bokeh.
  let pings = 0;
  window.beamcoreServer = {
    ping: () => model.send_msg({ ping: ++pings }),
    loses: () => model.address.loses,
  };
}
