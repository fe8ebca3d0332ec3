// The ways in for files: choose them, drop them or their folder, or paste cells.

// Else the browser would leave the app to show a file that misses its place.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => hasFiles(event) && event.preventDefault());
}

/** Call `take(field, files)` with files as {name, file}. What has no field goes to the first. */
export function receiveFiles(root, take) {
  const boxOf = ({ target }) =>
    target.closest?.("[data-takes-files]") ?? root.querySelector("[data-takes-files]");
  const give = (box, files) => take(box.dataset.field, files);
  const highlight = (box) => {
    for (const each of root.querySelectorAll(".aimed")) each.classList.remove("aimed");
    box?.classList.add("aimed");
  };

  root.addEventListener("click", async (event) => {
    const [box, button] = [boxOf(event), event.target.closest("button")];
    if (button?.matches("[data-choose]")) box.querySelector("[type=file]").click();
    if (button?.matches("[data-remove]")) give(box, []);
    if (button?.matches("[data-paste]")) askForCells((text) => give(box, cells(box, text)));
  });
  root.addEventListener("change", (event) => {
    if (event.target.type !== "file" || !event.target.files.length) return;
    give(boxOf(event), [...event.target.files].map(named));
    event.target.value = "";
  });
  root.addEventListener("dragover", (event) => hasFiles(event) && highlight(boxOf(event)));
  root.addEventListener("dragleave", () => highlight(null));
  root.addEventListener("drop", async (event) => {
    highlight(null);
    if (!hasFiles(event)) return;
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? within(entry) : [named(item.getAsFile())];
    });
    const files = (await Promise.all(found)).flat();
    if (files.length) give(boxOf(event), files);
  });
  addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    const isForText = event.target.matches?.("textarea, input");
    if (root.hidden || isForText || !text.trim().includes("\n")) return;
    give(boxOf(event), cells(boxOf(event), text));
  });
}

function hasFiles(event) {
  return event.dataTransfer.types.includes("Files");
}

function named(file) {
  return { name: file.name, file };
}

function cells(box, text) {
  const { field } = box.dataset;
  return [named(new File([text], field === "file" ? "pasted.txt" : `pasted-${field}.txt`))];
}

async function within(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [{ name: entry.fullPath.slice(1), file }];
  }
  const [reader, files] = [entry.createReader(), []];
  const next = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch; (batch = await next()).length;) {
    files.push(...(await Promise.all(batch.map(within))).flat());
  }
  return files;
}

function askForCells(use) {
  const dialog = document.querySelector("#paste");
  const area = dialog.querySelector("textarea");
  area.value = "";
  dialog.onclick = ({ target }) => {
    if (!target.matches("button")) return;
    dialog.close();
    if (target.value && area.value.trim()) use(area.value);
  };
  dialog.showModal();
}
