// The queries that have been run on each knowledge base. They stay in this browser.

import { html } from "./dom.js";
import { address } from "./address.js";

const MAX_QUERIES = 50;

function earlier(kb) {
  try {
    return JSON.parse(localStorage.getItem(`history:${kb}`)) ?? [];
  } catch {
    return [];
  }
}

export function remember(kb, { query, language }) {
  const others = earlier(kb).filter((other) => other.query !== query || other.language !== language);
  localStorage.setItem(`history:${kb}`, JSON.stringify([{ query, language }, ...others].slice(0, MAX_QUERIES)));
}

/** The latest first. */
export function historyView(kb) {
  const line = ({ query, language }) =>
    html("li", {}, html("a", { href: address(kb, { query, language }) }, html("code", {}, query), language === "sparql" && html("span", { class: "tag" }, "SPARQL")));
  return earlier(kb).length ? earlier(kb).map(line) : html("li", { class: "quiet" }, "The queries that you run will be listed here.");
}
