// With no GPU, a page that plays fills a core, and each step of a test queues behind its frames.
// This has it draw about twice a second while it plays, and at once whenever a test looks.
// The clock keeps its pace, and a paused page draws as ever. So does one with `everyFrame` set.
(() => {
  const REST_MS = 400;
  let page;

  function drawLessOften({ clock }) {
    const watchers = clock.watchers.splice(0);
    let owed = false;
    let drawnAt = -Infinity;

    function drawOwedFrame() {
      if (!owed) return;
      owed = false;
      watchers.forEach((watcher) => watcher());
      drawnAt = performance.now();
    }

    clock.watchers.push(() => {
      owed = true;
      const resting = clock.playing && clock.inSight && performance.now() - drawnAt < REST_MS;
      if (resting && !window.everyFrame) clock.set({});
      else drawOwedFrame();
    });
    window.drawOwedFrame = drawOwedFrame;
  }

  Object.defineProperty(window, "beamcore", {
    get: () => page,
    set: (started) => drawLessOften(page = started),
  });
})();
