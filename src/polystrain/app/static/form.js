// The fields of a page: their values, their files and their errors.

import { suggest } from "./suggestions.js";

const PAUSE = 700; // milliseconds without a key, after which typing counts as done

export class Form {
  /** `onTouch` hears of each key, and `onChange` of a change that is complete. */
  constructor(root, onTouch, onChange) {
    this.root = root;
    const boxes = [...root.querySelectorAll("[data-field]")];
    this.boxes = new Map(boxes.map((box) => [box.dataset.field, box]));
    this.controls = [...root.querySelectorAll("[name]")];
    for (const list of root.querySelectorAll(".suggestions")) suggest(list);

    let timer;
    const changed = ({ target }) => {
      clearTimeout(timer);
      if (target.name) onChange(target.name);
    };
    root.addEventListener("change", changed);
    root.addEventListener("submit", (event) => event.preventDefault());
    root.addEventListener("input", (event) => {
      if (!event.target.name) return;
      this.#tidy();
      onTouch();
      clearTimeout(timer);
      timer = setTimeout(changed, "searching" in event.target.dataset ? 5 * PAUSE : PAUSE, event);
    });
    root.addEventListener("focusout", changed);
    root.addEventListener("keydown", (event) => {
      const { target } = event;
      if (event.key !== "Enter" || !target.name || target.matches("select")) return;
      if (!event.shiftKey && !("lines" in target.dataset)) event.preventDefault();
      changed(event);
    });
  }

  /** The text of each field that is not empty. */
  get values() {
    const text = (each) => (each.type === "checkbox" ? (each.checked ? "on" : "") : each.value);
    const pairs = this.controls.map((each) => [each.name, text(each).trim()]);
    return Object.fromEntries(pairs.filter(([, value]) => value));
  }

  /** Set some fields; and empty the others, if these are `all`. */
  set(values, { all = false } = {}) {
    for (const control of this.controls.filter(({ name }) => all || name in values)) {
      const value = values[control.name] ?? "";
      if (control.type === "checkbox") control.checked = Boolean(value);
      else control.value = value;
      if (control.selectedIndex < 0) control.selectedIndex = 0;
    }
    this.#tidy();
  }

  /** Show the fields of one view, and only those. */
  showView(view) {
    for (const box of this.boxes.values()) {
      const empty = JSON.parse(box.dataset.empty)[view];
      box.hidden = empty === undefined;
      box.querySelector("textarea, [type=text]")?.setAttribute("placeholder", empty ?? "");
    }
    this.#tidy();
  }

  /** Show each field's files in the place of its text. */
  showFiles(uploads) {
    for (const [name, box] of this.boxes) {
      const [upload, own] = [box.querySelector(".upload"), uploads[name]?.files ?? []];
      if (!upload) continue;
      const hadFocus = box.contains(document.activeElement);
      upload.hidden = !own.length;
      box.querySelector(".entry").hidden = !upload.hidden;
      const more = own.length > 1 ? ` and ${own.length - 1} more` : "";
      upload.firstElementChild.textContent = (own[0] ?? "") + more;
      upload.title = own.slice(0, 30).join("\n");
      if (hadFocus) this.focus(name);
    }
    this.#tidy();
  }

  fold() {
    for (const section of this.root.querySelectorAll(".section")) section.open = false;
    this.root.scrollTop = 0;
  }

  isFolded(name) {
    return Boolean(this.boxes.get(name).closest("details"));
  }

  label(name) {
    return this.boxes.get(name).dataset.label;
  }

  /** Empty all errors; and return the place for one beside a field, if it has one. */
  errorAt(name) {
    for (const box of this.root.querySelectorAll(".wrong")) {
      box.classList.remove("wrong");
      box.querySelector(".error").hidden = true;
      box.querySelector("[name]")?.removeAttribute("aria-invalid");
    }
    const box = this.#revealed(name);
    if (!box) return null;
    box.classList.add("wrong");
    box.querySelector("[name]")?.setAttribute("aria-invalid", "true");
    const place = box.querySelector(".error");
    place.hidden = false;
    const isTyping = document.activeElement.matches("textarea, input");
    if (!isTyping) requestAnimationFrame(() => box.scrollIntoView({ block: "nearest" }));
    return place;
  }

  focus(name) {
    const controls = this.#revealed(name)?.querySelectorAll("[name], [data-choose]") ?? [];
    [...controls].find((control) => !control.closest("[hidden]"))?.focus();
  }

  #revealed(name) {
    const box = this.boxes.get(name);
    if (!box || box.hidden) return null;
    box.closest("details")?.setAttribute("open", "");
    return box;
  }

  /** Fit the boxes to their text, and let each folded section tell how much is set in it. */
  #tidy() {
    const values = this.values;
    const isSet = (box) =>
      box.dataset.field in values || box.querySelector(".upload:not([hidden])");
    for (const area of this.root.querySelectorAll("textarea")) {
      area.rows = Math.min(area.value.split("\n").length, 8);
    }
    for (const section of this.root.querySelectorAll(".section")) {
      const boxes = [...section.querySelectorAll("[data-field]:not([hidden])")];
      const [badge, count] = [section.querySelector(".badge"), boxes.filter(isSet).length];
      section.hidden = !boxes.length;
      badge.hidden = !count;
      badge.textContent = `${count} set`;
    }
  }
}
