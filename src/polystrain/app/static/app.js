// Show the page that the address names. The others keep their results, and go on with their work.

import { Page } from "./page.js";

const pages = new Map(
  [...document.querySelectorAll("[data-page]")].map((root) => [root.dataset.page, new Page(root)]),
);

function show() {
  const shown = pages.get(location.hash.slice(1)) ?? pages.values().next().value;
  const { topic, title, page } = shown.root.dataset;
  for (const each of pages.values()) each.root.hidden = each !== shown;
  for (const link of document.querySelectorAll(".bar [data-topic]")) {
    const isCurrent = link.dataset.topic === topic;
    link.ariaCurrent = isCurrent ? "page" : null;
    if (isCurrent) link.hash = page;
  }
  document.title = `${title} · polystrain`;
  shown.start();
}

addEventListener("hashchange", show);
show();
