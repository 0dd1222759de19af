// Hands the user a file.

import { html } from "./dom.js";

export function save(name, content) {
  const href = URL.createObjectURL(content instanceof Blob ? content : new Blob([content]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A cell that a spreadsheet would run as a formula gets an apostrophe before it, as on the command line. */
function cell(term = "") {
  const text = typeof term === "string" ? term : term.value;
  const isFormula = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(text) && !/^[+-]?\d*\.?\d+(e[+-]?\d+)?$/i.test(text);
  const safe = isFormula ? `'${text}` : text;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function csv({ variables, rows, gained, lost }) {
  const marked = (change, some) => some.map((row) => [change, ...row]);
  const lines = rows ? [variables, ...rows] : [["change", ...variables], ...marked("gained", gained), ...marked("lost", lost)];
  return lines.map((line) => `${line.map((term) => cell(term)).join(",")}\r\n`).join("");
}

/** A graph is saved as Turtle, whatever the `format`. The name of the file says if rows may be missing. */
export function saveAnswer(kb, answer, format) {
  const name = `${kb}-answer${answer.complete ? "" : "-incomplete"}`;
  if (answer.text !== undefined) save(`${name}.ttl`, answer.text);
  else save(`${name}.${format}`, format === "csv" ? csv(answer) : JSON.stringify(answer));
}
