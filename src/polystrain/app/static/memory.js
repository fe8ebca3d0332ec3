// What a page keeps over a reload, and what it drops when other files come.

// By field, those that speak of its content, and those that speak of its header.
const TIES = JSON.parse(document.body.dataset.ties);

export class Memory {
  /** `view` and `values` are those that were kept. */
  constructor(key, form, desk) {
    const kept = JSON.parse(sessionStorage[key] ?? localStorage[key] ?? "{}");
    Object.assign(this, { key, form, desk, view: kept.view, values: kept.values ?? {} });
    this.known = kept.known ?? {}; // by field, the upload that the settings are for, and its header
    this.example = kept.example; // the values that an example brought
    this.emptied = [];
  }

  keep(view) {
    const kept = { view, values: this.form.values, known: this.known, example: this.example };
    // The first is this tab's own, and the second is for the next tab or day.
    sessionStorage[this.key] = localStorage[this.key] = JSON.stringify(kept);
  }

  /** Take the files on the desk as those of an example with these values, or as none. */
  begin(values) {
    const pairs = Object.entries(this.desk.uploads);
    this.known = Object.fromEntries(pairs.map(([name, each]) => [name, { ...each, isExample: true }]));
    this.example = values;
    this.emptied = [];
  }

  /** Note the headers, by field, of the files that have been read. */
  noteHeaders(signatures) {
    for (const name in signatures) if (this.known[name]) this.known[name].header ??= signatures[name];
  }

  /** Empty what spoke of the last content of a field, such as a sheet. */
  changed(name) {
    this.#empty(TIES[name]?.content ?? []);
  }

  /** The user has removed the files of a field. */
  removed(name) {
    this.changed(name);
    if (this.known[name]) this.known[name].isMissed = false;
  }

  /** Drop all that was for other files than those on the desk. `headers()` reads theirs. */
  async followFiles(headers) {
    for (const [name, upload] of Object.entries(this.desk.uploads)) {
      const [old, tied] = [this.known[name], TIES[name]?.header];
      if (old?.mark === upload.mark || !(name in this.desk.uploads)) continue;
      if (tied) await this.#leaveExample(name);
      const header = tied && (await headers())[name];
      this.changed(name);
      if (tied && old && header !== old.header) this.#empty(tied);
      this.known[name] = { ...upload, header };
    }
  }

  /** What the user must be told of this, until it is mended or dismissed. */
  get notice() {
    const labels = this.emptied.map((name) => this.form.label(name)).join("; ");
    const lost = this.#lost.map((name) => `${this.form.label(name)} (${this.known[name].files[0]})`);
    return [
      labels && `Emptied, since they were for the last file or sheet: ${labels}.`,
      lost.length && `Your settings are kept, but not these files of last time: ${lost.join("; ")}.`,
    ].filter(Boolean).join("\n");
  }

  dismiss() {
    this.emptied = [];
    for (const name of this.#lost) this.known[name].isMissed = false;
  }

  get #lost() {
    const isThere = (name) => name in this.desk.uploads || name in this.form.values;
    return Object.keys(this.known).filter((name) => !isThere(name) && this.known[name].isMissed !== false);
  }

  /** An example's other files and folded settings must not act on the user's own data. */
  async #leaveExample(own) {
    for (const [name, known] of Object.entries(this.known)) {
      if (name === own || !known.isExample) continue;
      if (known.mark === this.desk.uploads[name]?.mark) {
        await this.desk.store(name, []);
        this.emptied.push(name);
      }
      known.isMissed = false;
    }
    const isLeft = (name) => this.form.isFolded(name) && this.form.values[name] === this.example[name];
    this.#empty(Object.keys(this.example ?? {}).filter(isLeft));
    this.example = undefined;
  }

  #empty(names) {
    const set = names.filter((name) => name in this.form.values);
    this.form.set(Object.fromEntries(set.map((name) => [name, ""])));
    this.emptied = [...new Set([...this.emptied, ...set])];
  }
}
