// Brings files and examples into a knowledge base.

import * as api from "./api.js";
import { busy, byId, counted, html, notice, show } from "./dom.js";

/** A name that is not taken, so that no file ever goes into somebody else's knowledge base. */
async function freeName(file) {
  const [stem, taken] = [file.name.split(".")[0].replace(/[^\w-]+/g, "-").slice(0, 100) || "files", await api.list()];
  let name = stem;
  for (let number = 2; taken.includes(name); number++) name = `${stem}-${number}`;
  return name;
}

/** Into `existing`, or else a new knowledge base. Gives its name, if anything was loaded. */
export async function load(files, existing) {
  // The headings of a table mean what the other files make of them.
  const isTable = ({ name }) => /\.[ct]sv(\.gz)?$/i.test(name);
  files = files.toSorted((one, other) => isTable(one) - isTable(other));
  const kb = existing ?? api.knowledgeBase(await freeName(files[0]));
  if (!existing) await kb.create();
  const [failures, warnings] = [[], new Set()];
  let last = null;
  for (const file of files) {
    const named = (text) => text.replace("request body", file.name);
    show(byId("notices"), busy(`Loading ${file.name}…`));
    try {
      last = await kb.load(file);
      // What is said of the whole may be mended by a later file.
      last.warnings.filter((warning) => warning.startsWith("request body")).forEach((warning) => warnings.add(named(warning)));
    } catch (error) {
      failures.push(notice("error", `${file.name} was not loaded`, [named(error.message)]));
    }
  }
  last?.warnings.filter((warning) => !warning.startsWith("request body")).forEach((warning) => warnings.add(warning));
  const summary = html("summary", {}, `Loaded, with ${counted(warnings.size, "warning")}`);
  show(byId("notices"), failures, warnings.size > 0 && html("details", { class: "notice warning" }, summary, [...warnings].map((line) => html("div", {}, line))));
  if (!last && !existing) await kb.remove();
  return last && kb.name;
}

export async function loadExample({ kb: name, file }) {
  if ((await api.list()).includes(name)) return;
  const [kb, text] = [api.knowledgeBase(name), await (await fetch(`console/${file}`)).blob()];
  await kb.create();
  await kb.load(text);
}
