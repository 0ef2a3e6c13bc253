// A helper, as the dashboard's worker sees it. `site/inside/host.py` takes turns at it.
import { copied } from "./python.js";

const NOT_FETCHED = "A part of this site did not arrive. Check the network, or reload the page.";
const DIED = "The worker that does jobs died, perhaps for lack of memory.";

export class Helper {
  #worker = new Worker(new URL("helper.js", import.meta.url), { type: "module" });
  #waiting = null;

  constructor(manifest) {
    this.#worker.postMessage({ manifest });
    this.#worker.addEventListener("message", ({ data: { answer, failure } }) => {
      if (answer) this.#waiting.resolve(answer);
      else this.#fail(failure === "DownloadError" ? NOT_FETCHED : DIED);
    });
    this.#worker.addEventListener("error", (event) => {
      event.preventDefault(); // or the page would take it for the end of the dashboard
      this.#fail(event.message ? DIED : NOT_FETCHED);
    });
  }

  ask(bytes) {
    const request = copied(bytes);
    this.#worker.postMessage({ request }, [request.buffer]);
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
    });
  }

  end() {
    this.#worker.terminate();
    this.#fail(DIED);
  }

  #fail(why) {
    this.#waiting?.reject(new Error(why));
  }
}
