// What a page keeps over a reload, and what it drops when other files come.

// By field, those that speak of its content, and those that speak of its header.
const TIES = JSON.parse(document.body.dataset.ties);
const CONSTANTS = /=|\d\s/;

export class Memory {
  outworn = []; // the fields whose files were for another material, and must go

  /** Fill the form as it was kept. */
  constructor(key, form, desk) {
    const kept = JSON.parse(sessionStorage[key] ?? localStorage[key] ?? "{}");
    Object.assign(this, { key, form, desk, view: kept.view });
    form.set(kept.values ?? {});
    this.subjects = kept.subjects ?? {}; // by field, the sheet or the material that settings are for
    this.known = kept.known ?? {}; // by field, the upload that the settings are for, and its header
    this.example = kept.example; // the values that an example brought
    this.emptied = [];
    this.carried = kept.carried ?? []; // the folded fields that were set for an earlier file or material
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
    this.known = Object.fromEntries(
      pairs.map(([name, each]) => [name, { ...each, isExample: true }]),
    );
    this.example = values;
    this.subjects = {};
    this.emptied = this.carried = [];
  }

  /** Note the headers, by field, of the files that have been read. */
  noteHeaders(signatures) {
    for (const name in signatures)
      if (this.known[name]) this.known[name].header ??= signatures[name];
  }

  /** Drop all that was for another sheet or material than the form now names. */
  followValues() {
    for (const name of ["sheet", "curve_sheet", "material"]) {
      const [old, text] = [this.subjects[name], this.form.values[name] ?? ""];
      if (name === "material" && !text) continue; // which names no other yet
      this.subjects[name] = text;
      if (old === undefined || old === text) continue;
      // Other constants may be the same material with one digit mended.
      if (name === "material" && CONSTANTS.test(old) && CONSTANTS.test(text))
        this.#carry(TIES[name].content);
      else this.#changed(name);
      if (name !== "material")
        this.#carry(Object.keys(this.form.values).filter((each) => each !== name));
    }
  }

  async dropOutworn() {
    for (const name of this.outworn.splice(0)) await this.#drop(name);
  }

  /** The user has removed the files of a field, and so needs no word of their lack. */
  removed(name) {
    if (this.known[name]) this.known[name].isMissed = false;
  }

  /** Drop all that was for other files than those on the desk. `headers()` reads theirs. */
  async followFiles(headers) {
    for (const [name, upload] of Object.entries(this.desk.uploads)) {
      const [old, tied] = [this.known[name], TIES[name]?.header];
      if (old?.mark === upload.mark || !(name in this.desk.uploads)) continue;
      if (tied) await this.#leaveExample(name);
      // A file that cannot be read at all tells nothing against the choices.
      const header = tied && ((await headers())[name] ?? old?.header);
      const { values } = this.form;
      const isOld = (each) => old && values[each] === (old.leftAt ?? values)[each];
      if ((old && !old.leftAt) || this.subjects[name]) this.#changed(name);
      if (tied && header !== old?.header) this.#empty(tied.filter(isOld));
      if (name in TIES) this.#carry(Object.keys(values).filter(isOld));
      delete this.subjects[name];
      this.known[name] = { ...upload, header };
    }
    for (const [name, old] of Object.entries(this.known)) {
      if (name in this.desk.uploads || old.leftAt) continue;
      this.#changed(name);
      old.leftAt = this.form.values; // what is typed from now on is for the next file
    }
  }

  /** What the user must be told of this, until it is mended or dismissed. */
  get notice() {
    const { values } = this.form;
    const labels = this.emptied
      .filter((name) => !this.#has(name))
      .map((name) => this.form.label(name))
      .join("; ");
    const said = (name) => `${this.form.label(name)} (${values[name].replaceAll("\n", ", ")})`;
    const carried = this.carried
      .filter((name) => name in values)
      .map(said)
      .join("; ");
    const lost = this.#lost.map(
      (name) => `${this.form.label(name)} (${this.known[name].files[0]})`,
    );
    return [
      carried && `Kept from before, so check that they still hold: ${carried}.`,
      labels &&
        `Emptied, since they were for the example, or the last file, sheet or material: ${labels}.`,
      lost.length &&
        `Your settings are kept, but not these files of last time: ${lost.join("; ")}.`,
    ]
      .filter(Boolean)
      .join("\n");
  }

  dismiss() {
    this.emptied = this.carried = [];
    for (const name of this.#lost) this.known[name].isMissed = false;
  }

  get #lost() {
    return Object.keys(this.known).filter(
      (name) => !this.#has(name) && this.known[name].isMissed !== false,
    );
  }

  #has(name) {
    return name in this.desk.uploads || name in this.form.values;
  }

  /** An example's other files and folded settings must not act on the user's own data. */
  async #leaveExample(own) {
    for (const [name, known] of Object.entries(this.known)) {
      if (name === own || !known.isExample) continue;
      if (known.mark === this.desk.uploads[name]?.mark) await this.#drop(name);
      known.isMissed = false;
    }
    const isLeft = (name) =>
      this.form.isFolded(name) && this.form.values[name] === this.example[name];
    this.#empty(Object.keys(this.example ?? {}).filter(isLeft));
    this.example = undefined;
  }

  async #drop(name) {
    await this.desk.store(name, []);
    this.removed(name);
    this.emptied = [...new Set([...this.emptied, name])];
  }

  #carry(names) {
    this.carried = [
      ...new Set([
        ...this.carried,
        ...names.filter((name) => name in this.form.values && this.form.isFolded(name)),
      ]),
    ];
  }

  #changed(name) {
    const tied = TIES[name]?.content ?? [];
    this.#empty(tied);
    this.outworn.push(...tied.filter((each) => each in this.desk.uploads));
  }

  #empty(names) {
    const set = names.filter((name) => name in this.form.values);
    this.form.set(Object.fromEntries(set.map((name) => [name, ""])));
    this.emptied = [...new Set([...this.emptied, ...set])];
  }
}
