// An answer as a table, with its cost and its caveats.

import { ROW_LIMIT } from "./api.js";
import { counted, html, notice } from "./dom.js";
import { localName } from "./names.js";

export function cost({ rows, stats }) {
  const time = `${stats.elapsed_ms.toFixed(stats.elapsed_ms < 100 ? 1 : 0)} ms`;
  const fetched = `${counted(stats.rows_fetched, "row")} fetched in ${counted(stats.statements, "statement")}`;
  return [rows && counted(rows.length, "row"), time, fetched].filter(Boolean).join(" · ");
}

export function termView(term, names) {
  if (term === undefined) return null;
  if (typeof term === "string") return term.startsWith("_:") ? html("span", {}, term) : names.link(term);
  const type = term.language ? `@${term.language}` : localName(term.datatype);
  return [html("span", { class: "literal" }, term.value), type !== "string" && html("small", { class: "quiet" }, ` ${type}`)];
}

function caveats({ complete, truncated, warnings }) {
  return [
    complete ? warnings.length > 0 && notice("note", "Note", warnings) : notice("warning", "This answer may be incomplete", warnings),
    truncated && notice("note", `These are the first ${ROW_LIMIT.toLocaleString("en")} rows. There are more.`),
  ];
}

/** An answer or a difference. `why(row, change)` takes a click, with the term of each variable by its name. */
export function answerView(answer, names, why) {
  const { variables, gained, lost, text } = answer;
  const rows = answer.rows ?? (gained && [...gained, ...lost]);
  const change = (row) => gained && (gained.includes(row) ? "gained" : "lost");
  if (text !== undefined) return [caveats(answer), html("pre", {}, text)];
  const whyButton = (row) => {
    const click = ({ target }) => {
      for (const line of target.closest("tbody")?.children ?? []) line.classList.toggle("chosen", line.contains(target));
      why(Object.fromEntries(variables.map((name, place) => [name, row[place]])), change(row));
    };
    return html("button", { class: "why", click }, "why?");
  };
  if (gained && rows.length === 0) return [caveats(answer), html("p", { class: "verdict" }, "No row is gained or lost.")];
  if (rows.length === 0) {
    const title = variables.length ? "No row is entailed." : "Not entailed.";
    return [caveats(answer), html("p", { class: "verdict" }, title, html("span", { class: "quiet" }, " What is not entailed may still be true."))];
  }
  if (variables.length === 0 && !gained) return [caveats(answer), html("p", { class: "verdict" }, "Entailed. ", whyButton([]))];
  const mark = (row) => gained && html("td", { class: "change" }, html("span", { class: `tag ${change(row)}` }, change(row)));
  const line = (row) => html("tr", {}, mark(row), row.map((term) => html("td", {}, termView(term, names))), html("td", {}, whyButton(row)));
  const head = html("tr", {}, gained && html("td"), variables.map((name) => html("th", {}, `?${name}`)), html("td"));
  return [caveats(answer), html("div", { class: "rows" }, html("table", {}, html("thead", {}, head), html("tbody", {}, rows.map(line))))];
}
