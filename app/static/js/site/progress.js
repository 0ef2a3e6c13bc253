// The bar that a site shows as it loads. It counts bytes, and then Python's modules.

/** Each step's share of the bar. The rest is for building the page. */
const SHARES = { download: 0.4, imports: 0.5 };

export class Progress {
  #bar = document.querySelector("#loading progress");
  #words = document.querySelector("#step");
  #arrived = 0;
  #imported = 0;

  constructor(packs) {
    this.size = packs.reduce((sum, { size }) => sum + size, 0);
  }

  get share() {
    return this.#bar.value;
  }

  hear({ arrived = 0, imported = 0, whole }) {
    this.#arrived += arrived;
    this.#imported = whole ? 1 : Math.max(this.#imported, imported);
    const downloaded = Math.min(this.#arrived / this.size, 1);
    this.#bar.value = SHARES.download * downloaded + SHARES.imports * this.#imported;
    this.#words.textContent = this.#step(downloaded);
  }

  #step(downloaded) {
    const inMegabytes = (bytes) => (bytes / 1e6).toFixed(1);
    if (downloaded < 1) {
      return `Downloading: ${inMegabytes(this.#arrived)} of ${inMegabytes(this.size)} MB`;
    }
    return this.#imported < 1 ? "Starting Python in your browser…" : "Building the page…";
  }
}
