// Choosing a file, and sending it in pieces. `sharing/loading.py` is the other end.

const PIECE_BYTES = 500_000;

export function render({ model, data }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  let latestFile = null;
  let hearAnswer = null;

  /** Tell the server of a file, and learn whether it is still wanted. */
  function ask(file, message) {
    if (file !== latestFile) return false;
    model.send_msg(message);
    return new Promise((resolve) => {
      hearAnswer = resolve;
    });
  }

  async function send(file) {
    let wanted = await ask(file, { kind: input.dataset.kind, name: file.name, size: file.size });
    for (let start = 0; wanted && start < file.size; start += PIECE_BYTES) {
      const piece = await file.slice(start, start + PIECE_BYTES).arrayBuffer();
      wanted = await ask(file, { piece });
    }
    if (wanted) ask(file, { end: true });
  }

  model.on("answer", () => hearAnswer(model.answer.go_on));
  input.addEventListener("change", () => {
    latestFile = input.files[0];
    input.value = ""; // so that the same file can be chosen again
    if (latestFile) send(latestFile);
  });
  return input;
}
