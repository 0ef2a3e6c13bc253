// Choosing a file, and sending it in pieces. `sharing/loading.py` is the other end.

const PIECE_BYTES = 500_000;

export function render({ model, data }) {
  data.setv({ syncable: false }, { sync: false }); // or a notebook would echo every change
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  let [answered, latest] = [null, null];
  model.on("answer", () => answered(model.answer.go_on));
  input.addEventListener("change", async () => {
    const file = (latest = input.files[0]);
    const send = (message) => {
      if (latest === file) model.send_msg(message);
      return latest === file && new Promise((done) => (answered = done));
    };
    input.value = "";
    let wanted = file && (await send({ kind: input.dataset.kind, name: file.name, size: file.size }));
    for (let start = 0; wanted && start < file.size; start += PIECE_BYTES) {
      wanted = await send({ piece: await file.slice(start, start + PIECE_BYTES).arrayBuffer() });
    }
    if (wanted) send({ end: true });
  });
  return input;
}
