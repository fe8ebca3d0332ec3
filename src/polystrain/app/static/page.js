// One page: whenever its form or its files change, it asks for the result anew.

import { receiveFiles } from "./files.js";
import { Form } from "./form.js";
import { Memory } from "./memory.js";
import { Desk } from "./server.js";
import { Stage } from "./stage.js";

export class Page {
  #queue = Promise.resolve(); // one request at a time, so each finds the last one's result
  #control = new AbortController();
  #asked = null; // the values of the form that the stage is for
  #figure = 0;
  #picture; // that in which a spot was last chosen
  #suspect; // the field whose change ended the last sound result

  constructor(root) {
    this.root = root;
    this.desk = new Desk(root.dataset.page);
    this.tabs = [...root.querySelectorAll("[data-view]")];
  }

  /** Begin, when the page is first shown. */
  start() {
    if (this.form) return;
    const touched = () => this.#interrupt();
    this.form = new Form(this.root.querySelector("form"), touched, (name) => this.#changed(name));
    this.stage = new Stage(this.root.querySelector(".stage"), (kind, index, picture) => {
      this.#picture = picture;
      this.#ask("Looking closer", { wish: "close-up", kind, index });
    });
    this.memory = new Memory(this.root.dataset.page, this.form, this.desk);
    this.#showView(this.memory.view);
    receiveFiles(this.root, (field, files) => this.#upload(field, files));
    this.#listen();
    this.#withFiles("Starting", () => this.desk.open());
  }

  #listen() {
    const actions = {
      sets: (json) => this.#set(JSON.parse(json)),
      goto: (name) => this.stage.focusMenus(name) || this.form.focus(name),
      edit: (name) => this.form.focus(name),
      view: (view) => this.#switchTo(view),
      example: (number, { values, inView }) => this.#fill(JSON.parse(values), inView, number),
      examples: () => this.stage.offerExamples(),
      clear: () => this.#fill({}),
      again: () => this.#run(),
      cancel: () => this.#cancel(),
      noted: () => this.#dismiss(),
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
        this.#figure = target.selectedIndex;
        this.stage.outdateFigure();
        this.#ask("Drawing", { wish: "figure", index: this.#figure });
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
    this.stage.holdFocus();
    this.#run(Object.keys(values)[0]);
  }

  #changed(name) {
    if (this.#asked !== JSON.stringify(this.form.values)) this.#run(name);
  }

  #dismiss() {
    this.memory.dismiss();
    this.memory.keep(this.view);
    this.stage.notice("");
  }

  /** Fill the form anew: with the files of an example, or with none. */
  #fill(values, view, example) {
    this.form.set(values, { all: true });
    this.form.fold();
    this.#showView(view);
    this.stage.clear();
    this.#withFiles("Loading", async () => {
      if (example) await this.desk.layExample(example);
      else for (const field in this.desk.uploads) await this.desk.store(field, []);
      this.memory.begin(values);
    });
  }

  #upload(field, files) {
    const store = async () => {
      await this.desk.store(field, files);
      this.form.set({ [field]: "" });
      this.memory.emptied = [];
      this.#figure = this.stage.root.scrollTop = 0;
      if (!files.length) this.memory.removed(field);
    };
    this.#withFiles("Uploading", store, field);
  }

  /** Change the files, which nothing interrupts, and then run. A refusal stands at `field`. */
  #withFiles(text, change, field) {
    this.#interrupt();
    this.#queue = this.#queue.then(async () => {
      this.stage.working(text, { canCancel: false });
      try {
        await change();
        await this.memory.followFiles(() => this.#headers());
        this.#run(field);
      } catch (error) {
        this.#interrupt();
        this.stage.problem({ text: error.message });
        this.form.errorAt(field)?.replaceChildren(error.message);
      }
      this.form.showFiles(this.desk.uploads);
    });
  }

  async #headers() {
    const [order, found] = [{ view: this.view, values: {}, wish: "reading" }, {}];
    for await (const event of this.desk.events(order, new AbortController().signal)) {
      Object.assign(found, event.signatures);
    }
    return found;
  }

  #abort() {
    this.#control.abort();
    this.#control = new AbortController();
    this.stage.working(null);
  }

  /** Stop the work on a result that the form no longer asks for. */
  #interrupt() {
    this.#abort();
    this.#asked = null;
    this.stage.outdate();
    this.memory.keep(this.view);
  }

  #cancel() {
    this.#abort();
    this.stage.root.focus();
    if (this.stage.state === "result") this.stage.stopDrawing();
    else this.stage.problem({ text: "You cancelled the calculation." });
  }

  /** Ask for the result. An error that names no field stands at the one that has just changed. */
  #run(changed) {
    this.memory.followValues();
    if (this.memory.outworn.length)
      return this.#withFiles("Removing", () => this.memory.dropOutworn());
    this.#suspect ??= changed;
    this.#interrupt();
    this.#asked = JSON.stringify(this.form.values);
    this.stage.notice(this.memory.notice);
    this.#ask("Calculating", { wish: "result", index: this.#figure });
  }

  #ask(text, wish) {
    const { signal } = this.#control;
    const order = { view: this.view, values: this.form.values, ...wish };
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
    const sound = () => {
      this.#suspect = undefined;
      form.errorAt(null);
    };
    const failed = () => {
      if (order.wish !== "result") return stage.mishap(said); // which leaves the result sound
      const place = form.errorAt(said.html && (said.field || this.#suspect));
      if (place) place.innerHTML = said.html;
      stage.problem(said);
    };
    const handlers = {
      reading: () => {
        this.memory.noteHeaders(said.signatures);
        this.memory.keep(this.view);
        stage.reading(said);
      },
      lacking: () => {
        sound();
        stage.lacking(said, !Object.keys({ ...order.values, ...this.desk.uploads }).length);
      },
      result: () => {
        sound();
        stage.result(said);
      },
      error: failed,
      failure: failed,
      figure: () => {
        this.#figure = said.index;
        stage.figure(said);
      },
      "close-up": () => stage.closeUp(said, order.kind, this.#picture),
    };
    (handlers[said.event] ?? (() => stage[said.event](said)))();
  }
}
