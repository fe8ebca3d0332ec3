// What a page keeps over a reload, and what it drops when other files come.

// By field, those that speak of its content, and those that speak of its header.
const TIES = JSON.parse(document.body.dataset.ties);

export class Memory {
  /** Fill the form as it was kept. */
  constructor(key, form, desk) {
    const kept = JSON.parse(sessionStorage[key] ?? localStorage[key] ?? "{}");
    Object.assign(this, { key, form, desk, view: kept.view });
    form.set(kept.values ?? {});
    this.subjects = kept.subjects ?? {}; // by field, the sheet or the material that settings are for
    this.known = kept.known ?? {}; // by field, the upload that the settings are for, and its header
    this.example = kept.example; // the values that an example brought
    this.emptied = [];
    this.carried = kept.carried ?? []; // the folded fields that were set for an earlier file
  }

  keep(view) {
    const { known, subjects, example, carried } = this;
    const kept = { view, values: this.form.values, known, subjects, example, carried };
    // The first is this tab's own, and the second is for the next tab or day.
    sessionStorage[this.key] = localStorage[this.key] = JSON.stringify(kept);
  }

  /** Take the files on the desk as those of an example with these values, or as none. */
  begin(values) {
    const pairs = Object.entries(this.desk.uploads);
    this.known = Object.fromEntries(pairs.map(([name, each]) => [name, { ...each, isExample: true }]));
    this.example = values;
    this.subjects = {};
    this.emptied = this.carried = [];
  }

  /** Note the headers, by field, of the files that have been read. */
  noteHeaders(signatures) {
    for (const name in signatures) if (this.known[name]) this.known[name].header ??= signatures[name];
  }

  /** Drop all that was for another sheet or material than the form now names. */
  followValues() {
    for (const name of ["sheet", "curve_sheet", "material"]) {
      const text = this.form.values[name] ?? "";
      // Constants that are edited stay one material, and a field that is cleared names none yet.
      const subject = name === "material" && /=|\d\s/.test(text) ? "constants" : text;
      if (name === "material" && !text) continue;
      if (subject !== (this.subjects[name] ?? subject)) this.#changed(name);
      this.subjects[name] = subject;
    }
  }

  /** The user has removed the files of a field. */
  removed(name) {
    this.#changed(name);
    if (this.known[name]) this.known[name].isMissed = false;
  }

  /** Drop all that was for other files than those on the desk. `headers()` reads theirs. */
  async followFiles(headers) {
    for (const [name, upload] of Object.entries(this.desk.uploads)) {
      const [old, tied] = [this.known[name], TIES[name]?.header];
      if (old?.mark === upload.mark || !(name in this.desk.uploads)) continue;
      if (tied) await this.#leaveExample(name);
      const header = tied && (await headers())[name];
      if (old || this.subjects[name]) this.#changed(name);
      delete this.subjects[name];
      if (tied && old && header !== old.header) this.#empty(tied);
      if (tied && old) this.carried = Object.keys(this.form.values).filter((each) => this.form.isFolded(each));
      this.known[name] = { ...upload, header };
    }
  }

  /** What the user must be told of this, until it is mended or dismissed. */
  get notice() {
    const { values } = this.form;
    const labels = this.emptied.filter((name) => !this.#has(name)).map((name) => this.form.label(name)).join("; ");
    const said = (name) => `${this.form.label(name)} (${values[name].replaceAll("\n", ", ")})`;
    const carried = this.carried.filter((name) => name in values).map(said).join("; ");
    const lost = this.#lost.map((name) => `${this.form.label(name)} (${this.known[name].files[0]})`);
    return [
      carried && `Kept from the last file, so check that they hold for this one: ${carried}.`,
      labels && `Emptied, since they were for the last file, sheet or material: ${labels}.`,
      lost.length && `Your settings are kept, but not these files of last time: ${lost.join("; ")}.`,
    ].filter(Boolean).join("\n");
  }

  dismiss() {
    this.emptied = this.carried = [];
    for (const name of this.#lost) this.known[name].isMissed = false;
  }

  get #lost() {
    return Object.keys(this.known).filter((name) => !this.#has(name) && this.known[name].isMissed !== false);
  }

  #has(name) {
    return name in this.desk.uploads || name in this.form.values;
  }

  /** An example's other files and folded settings must not act on the user's own data. */
  async #leaveExample(own) {
    for (const [name, known] of Object.entries(this.known)) {
      if (name === own || !known.isExample) continue;
      if (known.mark === this.desk.uploads[name]?.mark) {
        await this.desk.store(name, []);
        this.emptied = [...this.emptied, name];
      }
      known.isMissed = false;
    }
    const isLeft = (name) => this.form.isFolded(name) && this.form.values[name] === this.example[name];
    this.#empty(Object.keys(this.example ?? {}).filter(isLeft));
    this.example = undefined;
  }

  #changed(name) {
    this.#empty(TIES[name]?.content ?? []);
  }

  #empty(names) {
    const set = names.filter((name) => name in this.form.values);
    this.form.set(Object.fromEntries(set.map((name) => [name, ""])));
    this.emptied = [...new Set([...this.emptied, ...set])];
  }
}
