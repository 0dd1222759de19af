// The page for queries: the editor, the answer and its proofs.

import { address, noteAddress } from "./address.js";
import { byId, failure, fill, html, notice, on, press, show } from "./dom.js";
import { saveAnswer } from "./download.js";
import { Editor } from "./editor.js";
import { historyView, remember } from "./history.js";
import { programView } from "./program.js";
import { clashesView, whyView } from "./proof.js";
import { answerView, cost, termView } from "./results.js";
import { assumptions, toggleWhatIf, wantsDifference } from "./what-if.js";

/** The open knowledge base: its routes as `kb`, its `names`, and a `draft` in each language. */
let open = null;
let language = "conjunctive";
/** The request for an answer that is under way. */
let running = null;
/** The `question` whose answer is on show, and whether that is a `diff`. */
let answered = null;

const editor = new Editor(byId("query"), byId("completions"), {
  run: runAndNote,
  complete: (text, limit) => open.names.matching(text, limit).map(({ name, kind }) => ({ written: open.names.written(name, language), kind })),
});

const currentQuestion = () => ({ query: editor.text, language, ...assumptions(open.names.prefixes) });

/** What has been typed for the open knowledge base. */
export const currentDraft = () => open && { ...open.draft, [language]: editor.text };

/** With `null`, no knowledge base is open. */
export function askOf(opened, { keepsAssumptions = false } = {}) {
  running?.abort();
  [open, answered] = [opened, null];
  if (!open) return;
  editor.text = open.draft[language];
  if (!keepsAssumptions) toggleWhatIf(false);
  toggleHistory(false);
}

/** Shows the answer to `query`, or else to what is in the editor. */
export async function ask(query, chosen = "conjunctive") {
  if (query !== undefined) {
    switchLanguage(chosen === "sparql" ? chosen : "conjunctive");
    editor.text = query;
    toggleHistory(false);
  }
  if (query !== undefined || !answered) await run();
}

function switchLanguage(chosen) {
  open.draft[language] = editor.text;
  language = chosen;
  press(byId("languages"), "language", language);
  byId("only-changes").hidden = language === "sparql";
  editor.text = open.draft[language];
}

function toggleHistory(isOpen = byId("history").hidden) {
  show(byId("history"), isOpen && historyView(open.kb.name)).hidden = !isOpen;
  byId("earlier").setAttribute("aria-expanded", isOpen);
}

function showView(view) {
  press(byId("views"), "view", view);
  byId("answer").hidden = view !== "answer";
  byId("program").hidden = view !== "program";
  if (view !== "program") return;
  byId("why").hidden = true;
  fill(byId("program"), "Compiling…", async () => {
    const [program, sql] = await Promise.all([open.kb.program(), open.kb.sql(currentQuestion()).catch((error) => ({ error }))]);
    return [sql.error && failure(sql.error), programView(program, sql.statements ?? [])];
  });
}

async function explain(question, row) {
  const [{ kb, names }, panel, body] = [open, byId("why"), html("div")];
  const terms = Object.values(row).filter(Boolean).map((term, place) => [place > 0 && ", ", termView(term, names)]);
  const close = html("button", { class: "plain", click: () => (panel.hidden = true) }, "Close");
  show(panel, html("div", { class: "bar" }, html("strong", {}, "Why", terms.length > 0 && " ", terms, "?"), close), body).hidden = false;
  await fill(body, "Looking for a proof…", async () => whyView(await kb.why(question, row), Object.values(row), names));
  panel.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

function runAndNote() {
  const question = { query: editor.text, language };
  noteAddress(address(open.kb.name, question));
  remember(open.kb.name, question);
  toggleHistory(false);
  return run();
}

async function run() {
  running?.abort();
  const [{ kb, names }, question, diff, request] = [open, currentQuestion(), wantsDifference(), (running = new AbortController())];
  byId("why").hidden = byId("clashes").hidden = byId("downloads").hidden = true;
  show(byId("cost"));
  show(byId("run"), "Stop");
  showView("answer");
  await fill(byId("answer"), "Reasoning…", async () => {
    try {
      const answer = await kb.ask(question, { diff, signal: request.signal });
      await names.learn([answer.rows, answer.gained, answer.lost].flat(2));
      request.signal.throwIfAborted();
      answered = { question, diff };
      show(byId("cost"), cost(answer));
      byId("downloads").hidden = false;
      // A row that is lost holds only as things are.
      return answerView(answer, names, (row, change) => explain(change === "lost" ? { ...question, assume: [], without: [] } : question, row));
    } catch (error) {
      if (error.name === "AbortError") return notice("note", "Stopped.");
      if (error.line && error.code !== "bad_document") editor.point(error.line, error.column);
      if (!error.clashes) throw error;
      show(byId("clashes"), await clashesView(error.clashes, names)).hidden = false;
      return html("p", { class: "verdict quiet" }, "There is no answer, since everything follows from a contradiction.");
    }
  });
  if (running === request) [running, byId("run").textContent] = [null, "Run"];
}

/** The file has all rows, also those beyond the limit of the table. */
async function download(format) {
  const [{ kb }, { question, diff }] = [open, answered];
  saveAnswer(kb.name, await kb.ask(question, { diff, isWhole: true }), format);
}

on("suppose", "click", () => toggleWhatIf());
on("earlier", "click", () => toggleHistory());
on("what-if", "keydown", ({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && runAndNote());
on("run", "click", () => (running ? running.abort() : runAndNote()));
on("languages", "click", ({ target }) => target.dataset.language && switchLanguage(target.dataset.language));
on("views", "click", ({ target }) => target.dataset.view && showView(target.dataset.view));
on("downloads", "click", ({ target }) => target.dataset.format && download(target.dataset.format));
