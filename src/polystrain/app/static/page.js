// One page: whenever its form or its files change, it asks for the result anew.

import { receiveFiles } from "./files.js";
import { Form } from "./form.js";
import { Desk } from "./server.js";
import { Stage } from "./stage.js";

// What was said of one file's columns holds for the next only if that has the same header.
const OF_A_TABLE = ["column", "column_unit", "decimal", "sheet", "encoding"];
const OF_A_CURVE = ["curve_column", "curve_unit", "curve_decimal", "curve_sheet"];
const OF_THE_HEADER = { file: OF_A_TABLE, measured: OF_A_TABLE, curve: OF_A_CURVE };

export class Page {
  #figure = 0;
  #signatures = {}; // of the last files' headers
  #example = null; // the values and the files that an example brought, and that are still there
  #queue = Promise.resolve(); // one request at a time, so each finds the last one's result
  #control = new AbortController();
  #asked = null;

  constructor(root) {
    this.root = root;
    this.key = root.dataset.page;
    this.desk = new Desk(this.key);
    this.tabs = [...root.querySelectorAll("[data-view]")];
  }

  /** Begin, when the page is first shown. */
  start() {
    if (this.form) return;
    const touched = () => this.#interrupt();
    this.form = new Form(this.root.querySelector("form"), touched, (name) => this.#changed(name));
    this.stage = new Stage(this.root.querySelector(".stage"), (kind, index, picture) => {
      this.picture = picture;
      this.#ask("Looking closer", { wish: "close-up", kind, index });
    });
    receiveFiles(this.root, (field, files) => this.#upload(field, files));
    this.#listen();
    const kept = JSON.parse(sessionStorage[this.key] ?? localStorage[this.key] ?? "{}");
    this.form.set(kept.values ?? {});
    this.#signatures = kept.signatures ?? {};
    this.#showView(kept.view);
    this.#example = kept.example;
    this.#withFiles("Starting", async () => {
      await this.desk.open();
      const gone = Object.entries(kept.files ?? {}).filter(([name]) => !(name in this.desk.files));
      const named = gone.map(([name, [file]]) => `${this.form.label(name)} (${file})`).join("; ");
      this.stage.notice(named && `Your settings are kept, but not the files. Last time: ${named}.`);
    });
  }

  #listen() {
    const actions = {
      sets: (json) => this.#set(JSON.parse(json)),
      goto: (name) => this.form.focus(name),
      view: (view) => this.#switchTo(view),
      example: (number, { values, inView }) => this.#fill(JSON.parse(values), inView, number),
      examples: () => this.stage.offerExamples(),
      clear: () => this.#fill({}),
      again: () => this.#run(),
      cancel: () => this.#cancel(),
      skip: () => this.stage.root.focus(),
      download: (kind) => this.#ask("Writing", { wish: "download", kind, index: this.#figure }),
    };
    this.root.addEventListener("click", ({ target }) => {
      const data = target.closest("button")?.dataset ?? {};
      for (const name in data) actions[name]?.(data[name], data);
    });
    this.root.addEventListener("change", ({ target }) => {
      if (target.matches("[data-menu]")) actions.sets(target.selectedOptions[0].dataset.sets);
      if (target.matches("[data-figures]")) {
        this.#ask("Drawing", { wish: "figure", index: target.selectedIndex });
      }
    });
    this.root.querySelector("[role=tablist]").addEventListener("keydown", ({ key, target }) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
      if (step) this.tabs.at((this.tabs.indexOf(target) + step) % this.tabs.length).focus();
    });
  }

  #showView(view) {
    const chosen = this.tabs.find((tab) => tab.dataset.view === view) ?? this.tabs[0];
    for (const tab of this.tabs) tab.ariaSelected = tab === chosen;
    this.view = chosen.dataset.view;
    this.#figure = 0;
    this.form.showView(this.view);
  }

  #switchTo(view) {
    this.#showView(view);
    this.#run();
  }

  #set(values) {
    this.form.set(values);
    if (this.#isOnStage(".result, .problem")) this.stage.root.focus({ preventScroll: true });
    this.#run(Object.keys(values)[0]);
  }

  #isOnStage(selector) {
    return this.root.contains(document.activeElement.closest(selector));
  }

  #changed(name) {
    if (this.#asked !== JSON.stringify(this.form.values)) this.#run(name);
  }

  /** Fill the form anew: with the files of an example, or with none. */
  #fill(values, view, example) {
    this.form.set(values, { all: true });
    this.form.fold();
    this.#showView(view);
    this.stage.clear();
    this.#withFiles("Loading", async () => {
      if (example) await this.desk.layExample(example);
      else for (const field in this.desk.files) await this.desk.store(field, []);
      this.#example = example ? { values, files: Object.keys(this.desk.files) } : null;
    });
  }

  #upload(field, files) {
    const store = async () => {
      await this.desk.store(field, files);
      this.form.set({ [field]: "" });
      if (this.#example) this.#example.files = this.#example.files.filter((each) => each !== field);
      if (!files.length || !(field in OF_THE_HEADER)) return;
      const old = [...(await this.#leaveExample()), ...this.#empty(await this.#outworn(field))];
      this.#tellEmptied(old, "file");
    };
    this.#withFiles("Uploading", store, field);
  }

  /** An example's files and folded settings must not act unseen on the user's own data. */
  async #leaveExample() {
    const { values, files } = this.#example ?? { values: {}, files: [] };
    const isLeft = (name) => this.form.isFolded(name) && this.form.values[name] === values[name];
    for (const field of files) await this.desk.store(field, []);
    this.#example = null;
    return [...files, ...this.#empty(Object.keys(values).filter(isLeft))];
  }

  /** The fields that spoke of the rows or the columns of the last file, and not of the new one. */
  async #outworn(field) {
    const order = { view: this.view, values: {}, wish: "reading" };
    let signature;
    for await (const event of this.desk.events(order, new AbortController().signal)) {
      signature ??= event.signatures?.[field];
    }
    const isAlike = signature === (this.#signatures[field] ?? signature);
    return ["leave_out", ...(isAlike ? [] : OF_THE_HEADER[field])];
  }

  /** Empty fields, and return those of them that were set. */
  #empty(names) {
    const old = names.filter((name) => name in this.form.values);
    this.form.set(Object.fromEntries(old.map((name) => [name, ""])));
    return old;
  }

  #tellEmptied(names, what) {
    const labels = names.map((name) => this.form.label(name)).join("; ");
    this.stage.notice(labels && `Emptied, since they were for the last ${what}: ${labels}.`);
  }

  /** Change the files, which nothing interrupts, and then run. A refusal stands at `field`. */
  #withFiles(text, change, field) {
    this.#interrupt();
    this.#queue = this.#queue.then(async () => {
      this.stage.working(text);
      try {
        await change();
        this.#run(field);
      } catch (error) {
        this.#interrupt();
        this.stage.problem({ text: error.message });
        this.form.errorAt(field)?.replaceChildren(error.message);
      }
      this.form.showFiles(this.desk.files);
    });
  }

  /** Stop the work on a result that the form no longer asks for. */
  #interrupt() {
    this.#control.abort();
    this.#control = new AbortController();
    this.#asked = null;
    this.stage.working(null);
    this.stage.outdate();
    this.#keep();
  }

  #cancel() {
    const hasResult = this.stage.root.dataset.state === "result";
    this.#control.abort();
    this.#control = new AbortController();
    this.stage.working(null);
    this.stage.root.focus();
    if (!hasResult) this.stage.problem({ text: "You cancelled the calculation." });
  }

  #keep() {
    const kept = { values: this.form.values, view: this.view, files: this.desk.files };
    Object.assign(kept, { signatures: this.#signatures, example: this.#example });
    // The first is this tab's own, and the second is for the next tab or day.
    sessionStorage[this.key] = localStorage[this.key] = JSON.stringify(kept);
  }

  /** Ask for the result. An error that names no field stands at the one that has just changed. */
  #run(changed) {
    if (changed === "sheet") this.#tellEmptied(this.#empty(["leave_out"]), "sheet");
    this.#interrupt();
    this.#asked = JSON.stringify(this.form.values);
    this.suspect = this.wasSound ? changed : this.suspect;
    this.#ask("Calculating", { wish: "result", index: this.#figure });
  }

  #ask(text, wish) {
    const [{ signal }, order] = [this.#control, { view: this.view, values: this.form.values, ...wish }];
    this.stage.root.ariaBusy = true;
    this.#queue = this.#queue.then(async () => {
      if (signal.aborted) return;
      this.stage.working(text);
      try {
        for await (const event of this.desk.events(order, signal)) this.#hear(event, order);
      } catch (error) {
        if (!signal.aborted) this.#hear({ event: "failure", text: error.message }, order);
      }
      if (!signal.aborted) this.stage.working(null);
    });
  }

  #hear(said, order) {
    const { stage, form } = this;
    const settle = (field) => {
      this.wasSound = said.event === "result";
      return form.errorAt(field);
    };
    const handlers = {
      reading: () => {
        Object.assign(this.#signatures, said.signatures);
        this.#keep();
        stage.reading(said);
      },
      lacking: () => {
        settle();
        stage.lacking(said, !Object.keys({ ...order.values, ...this.desk.files }).length);
      },
      result: () => {
        settle();
        stage.result(said);
      },
      error: () => {
        Object.assign(settle(said.field || this.suspect) ?? {}, { innerHTML: said.html });
        stage.problem(said);
      },
      failure: () => {
        settle();
        stage.problem(said);
      },
      figure: () => {
        this.#figure = said.index;
        stage.figure(said);
      },
      "close-up": () => stage.closeUp(said, order.kind, this.picture),
    };
    (handlers[said.event] ?? (() => stage[said.event](said)))();
  }
}
