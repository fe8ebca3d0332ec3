// Talking to the server. Addresses are relative, so each carries the token of this page's own.

const GONE = "The app does not answer. Start it again, and open the address that it prints.";

async function send(method, address, body, signal) {
  const isJson = !(body instanceof Blob);
  const headers = isJson ? { "Content-Type": "application/json" } : {};
  const options = { method, headers, signal, body: isJson ? JSON.stringify(body) : body };
  const response = await fetch(address, options).catch(gone);
  if (response.ok) return response;
  const told = await response.json().catch(() => ({ error: GONE }));
  throw new Error(told.error);
}

function gone(error) {
  throw error.name === "AbortError" ? error : new Error(GONE);
}

/** The files of one form on the server. `uploads` has {files, mark} by field. */
export class Desk {
  uploads = {};

  constructor(page) {
    this.page = page;
  }

  /** Take a new desk, with the files that this tab had before it was reloaded. */
  async open() {
    await this.#told(send("POST", "desks", { earlier: sessionStorage[`desk ${this.page}`] ?? "" }));
  }

  /** Put files, each as {name, file}, in the place of those of a field. */
  async store(field, files) {
    const { mostBytes, mostFiles } = document.body.dataset;
    const listed = JSON.stringify(files.map(({ name, file }) => [name, file.size]));
    const body = new Blob([`${listed}\n`, ...files.map(({ file }) => file)]);
    if (body.size >= mostBytes || files.length > mostFiles) {
      const limit = `${mostBytes / 1e6} MB and ${mostFiles} files`;
      throw new Error(`An upload may hold ${limit}. The command has no such limit.`);
    }
    await this.#told(send("PUT", `${this.address}/files/${field}`, body));
  }

  async layExample(number) {
    await this.#told(send("PUT", `${this.address}/examples/${number}`, {}));
  }

  /** The events of a job as they come. Aborting the signal cancels the job. */
  async *events(order, signal) {
    const response = await send("POST", `${this.address}/jobs`, order, signal);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let read; !(read = await reader.read().catch(gone)).done;) {
      const lines = read.value.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop();
      for (const line of lines.filter(Boolean)) {
        signal.throwIfAborted();
        yield JSON.parse(line);
      }
    }
  }

  async #told(answer) {
    const { desk, uploads } = await (await answer).json();
    this.address = `desks/${desk}/${this.page}`;
    this.uploads = uploads;
    sessionStorage[`desk ${this.page}`] = desk;
  }
}
