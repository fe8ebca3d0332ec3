// The right side of a page: the files as read, the result, and what stands in its place.
// All HTML comes from the server's templates, which escape users' text.

import { offerSpots } from "./spots.js";

const PATIENCE = 400; // milliseconds of work before progress is shown

export class Stage {
  #focused; // the label of the menu that had the focus when it was outdated
  #wantsPlot = false;
  #unfolded = new Map(); // by its field, whether the user wants a table open

  /** `look(kind, index, picture)` asks for the close-up of a spot. */
  constructor(root, look) {
    this.root = root;
    this.look = look;
    this.find = (selector) => root.querySelector(selector);
    root.addEventListener("click", ({ target }) => {
      if (target.matches("[data-close]")) this.#close(target.closest("[data-close-up]"));
      if (target.matches("[data-to-warnings]")) this.find(".warnings").scrollIntoView();
      if (target.matches("[data-copy]")) this.#copy(target);
      const table = target.closest(".reading summary")?.parentElement;
      if (table) this.#unfolded.set(table.dataset.of, !table.open);
      if (!target.matches(".more summary")) this.find(".more")?.removeAttribute("open");
    });
    root.addEventListener("change", ({ target }) => {
      const table = target.closest(".reading");
      if (table) this.#unfolded.set(table.dataset.of, true);
    });
    root.addEventListener("keydown", (event) => {
      const { key, target } = event;
      // Else each role that the arrows pass would be taken from the column that has it.
      if (
        target.matches("[data-menu]") &&
        /^(Arrow.*|Home|End|\w)$/.test(key) &&
        !event.ctrlKey &&
        target.showPicker
      ) {
        event.preventDefault();
        target.showPicker();
      }
      const open = [...root.querySelectorAll("[data-close-up]:not([hidden])")].at(-1);
      if (key === "Escape" && open) this.#close(open);
    });
  }

  get state() {
    return this.root.dataset.state;
  }

  /** Go to the menus that set a field, and tell whether there are any. */
  focusMenus(field) {
    const menus = [...this.root.querySelectorAll(".reading select")];
    const own = menus.filter((menu) => menu.querySelector(`[data-sets*='"${field}"']`));
    const menu = own.find((each) => each.closest(".doubt")) ?? own[0];
    menu?.closest("details").setAttribute("open", "");
    menu?.focus();
    return Boolean(menu);
  }

  /** Keep the focus on the stage, though its button is about to go; and return it to a plot. */
  holdFocus() {
    this.#wantsPlot = Boolean(document.activeElement.closest("[data-close-up]"));
    if (document.activeElement.closest(".result, .problem")) this.root.focus();
  }

  /** Mark what is shown as no longer that of the form. */
  outdate() {
    this.root.dataset.state = "outdated";
    this.#focused ??= document.activeElement.closest(".readings select")?.ariaLabel;
    for (const name of ["downloads", "problem", "readings", "result"])
      this.find(`.${name}`).inert = true;
  }

  /** Show that work is going on, if it lasts; or with null that none is. */
  working(text, { canCancel = true } = {}) {
    clearTimeout(this.timer);
    if (text !== null) this.find(".mishap").hidden = true;
    this.find("[data-cancel]").hidden = !canCancel;
    this.root.ariaBusy = text !== null;
    if (text === null) this.find(".work").hidden = true;
    else this.timer = setTimeout(() => (this.find(".work").hidden = false), PATIENCE);
    this.progress({ text, share: null });
  }

  progress({ text, share }) {
    const bar = this.find("progress");
    this.find(".work span").textContent = text;
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
  }

  /** Say something above the result; or with no text, nothing. */
  notice(text) {
    this.find(".notice").hidden = !text;
    this.find(".notice p").textContent = text;
  }

  /** The user's place in the tables stays. */
  reading({ html }) {
    const place = this.find(".readings");
    const scrolled = [...place.querySelectorAll(".scroll")].map((each) => each.scrollLeft);
    Object.assign(place, { innerHTML: html, inert: false });
    if (html) this.find(".welcome").hidden = true;
    else this.#unfolded.clear();
    this.#foldReadings();
    place.querySelectorAll(".scroll").forEach((each, at) => (each.scrollLeft = scrolled[at] ?? 0));
    const menus =
      document.activeElement === document.body ? place.querySelectorAll("[aria-label]") : [];
    [...menus].find((each) => each.ariaLabel === this.#focused)?.focus();
    this.#focused = undefined;
  }

  /** A table is open as the user left it; or else while it is in doubt, or there is no result. */
  #foldReadings() {
    const hasResult = Boolean(this.find(".result").innerHTML);
    for (const each of this.root.querySelectorAll(".reading")) {
      each.open = this.#unfolded.get(each.dataset.of) ?? ("doubtful" in each.dataset || !hasResult);
    }
  }

  lacking({ html }, isUntouched) {
    this.#become(isUntouched ? "welcome" : "lacking");
    this.find(".lacking").innerHTML = html;
    this.find(".welcome").hidden = Boolean(this.find(".reading"));
  }

  clear() {
    this.reading({ html: "" });
    this.#become("outdated");
    this.root.focus();
  }

  offerExamples() {
    this.find(".welcome").hidden = false;
    this.find("[data-example]").focus();
  }

  /** In the place of a result: the `html` of an error, or a `text` on work that may be retried. */
  problem({ html, text }) {
    this.#become("problem");
    Object.assign(this.find(".problem p"), html ? { innerHTML: html } : { textContent: text });
    this.find(".problem [data-again]").hidden = Boolean(html);
  }

  result({ html }) {
    const picture = this.find("[data-figure] .picture");
    this.#become("result", html);
    this.find(".downloads").append(this.find("[data-downloads]").content);
    // Until the new figure comes, the page keeps its height.
    if (picture) this.find("[data-figure]")?.replaceChildren(picture);
    this.outdateFigure();
  }

  outdateFigure() {
    this.find("[data-figure] > *")?.setAttribute("inert", "");
  }

  /** Tell of an error that leaves the result as it is. */
  mishap({ html, text }) {
    const place = this.find(".mishap");
    Object.assign(place, html ? { innerHTML: html } : { textContent: text }, { hidden: false });
    place.scrollIntoView({ block: "nearest" });
  }

  /** Leave no figure that waits for its successor. */
  stopDrawing() {
    const waiting = this.find("[data-figure] > [inert]");
    waiting?.replaceWith(this.find("[data-undrawn]").content.cloneNode(true));
  }

  warnings({ html }) {
    this.find("[data-warnings]").innerHTML = html;
    this.#countWarnings();
  }

  figure({ html, index }) {
    const [place, menu] = [this.find("[data-figure]"), this.find("[data-figures]")];
    place.innerHTML = html;
    if (menu) menu.selectedIndex = index;
    for (const each of this.root.querySelectorAll("[data-close-up]")) each.hidden = true;
    this.find("[data-invitation]").hidden = !offerSpots(place, this.look);
    const isIdle = document.activeElement === this.root;
    if (this.#wantsPlot && isIdle) place.firstElementChild.focus({ preventScroll: true });
  }

  closeUp({ html }, kind, picture) {
    const place = this.find(`[data-close-up=${kind}]`);
    place.opener = picture;
    this.find("[data-close-up=row]").hidden = true;
    place.innerHTML = html;
    place.hidden = false;
    offerSpots(place, this.look);
    // It floats on the side where it does not hide its point.
    const ring = place.opener.querySelector(".chosen")?.getBoundingClientRect();
    place.classList.remove("left");
    place.classList.toggle("left", ring?.right > place.getBoundingClientRect().left);
    place.focus({ preventScroll: true });
  }

  download({ name, content }) {
    const text = atob(content);
    const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  #become(state, html = "") {
    this.root.dataset.state = state;
    for (const name of ["welcome", "lacking", "problem"])
      this.find(`.${name}`).hidden = name !== state;
    this.find(".problem").inert = false;
    Object.assign(this.find(".result"), { innerHTML: html, inert: false });
    Object.assign(this.find(".downloads"), { innerHTML: "", inert: false });
    this.#foldReadings();
    this.#countWarnings();
  }

  /** The bar stays in view, however far the result is scrolled. */
  #countWarnings() {
    const [badge, title] = [this.find("[data-to-warnings]"), this.find(".warnings h2")];
    badge.hidden = !title;
    badge.textContent = `⚠ ${title?.textContent}`;
  }

  #close(place) {
    place.hidden = true;
    place.opener.querySelector(".chosen")?.classList.remove("shown");
    place.opener.focus({ preventScroll: true });
  }

  async #copy(button) {
    await navigator.clipboard.writeText(this.find("[data-command]").textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  }
}
