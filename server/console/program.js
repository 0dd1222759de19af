// The compiled program, and the SQL of a query.

import { html } from "./dom.js";

/** Starts a line at each subquery, indented by its depth. */
function indented(sql) {
  let depth = 0;
  return sql.replace(/[()]+(?=SELECT|WITH)|[()]| (?=UNION )/g, (found, place) => {
    for (const bracket of found.trim()) depth += bracket === "(" ? 1 : -1;
    const breaks = found === " " || /^(SELECT|WITH)/.test(sql.slice(place + found.length, place + found.length + 6));
    return breaks ? `${found.trim()}\n${" ".repeat(Math.max(depth, 0))}` : found;
  });
}

export function programView(program, statements) {
  const about = "Parameters are arrays of ids. The embedded store solves the same joins in memory.";
  const sql = statements.length ? [html("p", { class: "quiet" }, about), statements.map((text) => html("pre", {}, indented(text)))] : html("p", { class: "quiet" }, "The query needs none.");
  return html("div", { class: "halves" }, html("div", {}, html("h2", {}, "Program"), html("pre", {}, program)), html("div", {}, html("h2", {}, "SQL of the query"), sql));
}
