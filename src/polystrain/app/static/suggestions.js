// A list beneath a text field, which narrows as one types. Any other text may be typed too.

export function suggest(list) {
  const input = list.parentElement.querySelector("[name]");
  const options = [...list.children];
  let active = null;
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-controls", list.id);
  input.setAttribute("aria-autocomplete", "list");

  function activate(option) {
    active?.removeAttribute("aria-selected");
    active = option;
    active?.setAttribute("aria-selected", "true");
    active?.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", active?.id ?? "");
  }

  function show(isShown) {
    list.hidden = !isShown;
    input.ariaExpanded = isShown;
    activate(null);
  }

  function narrow(text) {
    const words = text.toLowerCase().split(/\s+/);
    const holds = (option, word) => option.textContent.toLowerCase().includes(word);
    for (const option of options) option.hidden = !words.every((word) => holds(option, word));
    show(!text.includes("\n") && options.some((option) => !option.hidden));
  }

  const isWhole = () => options.some((option) => option.dataset.value === input.value);
  const open = () => narrow(isWhole() ? "" : input.value);

  function choose(option) {
    input.value = option.dataset.value;
    show(false);
    input.dispatchEvent(new Event("change", { bubbles: true }));
  }

  input.addEventListener("click", open);
  input.addEventListener("blur", () => show(false));
  input.addEventListener("input", () => {
    narrow(input.value);
    // Half a name is no mistake yet, so the form waits longer.
    input.toggleAttribute("data-searching", !list.hidden && !isWhole() && input.value !== "");
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && !input.value.includes("\n")) {
      event.preventDefault();
      if (list.hidden) open();
      const shown = options.filter((option) => !option.hidden);
      activate(
        shown.at(active ? (shown.indexOf(active) + step) % shown.length : Math.min(step, 0)),
      );
    } else if (event.key === "Enter" && active) {
      event.preventDefault();
      choose(active);
    } else if (event.key === "Enter" || event.key === "Escape") {
      show(false);
    }
  });
  list.addEventListener("mousedown", (event) => {
    event.preventDefault(); // the field keeps the focus
    const option = event.target.closest("[role=option]");
    if (option) choose(option);
  });
  show(false);
}
