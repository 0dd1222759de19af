// The page: which knowledge base is open, and what each control does.

import * as api from "./api.js";
import { busy, byId, counted, html, notice, press, show } from "./dom.js";
import { Editor } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { hierarchyView } from "./hierarchy.js";
import { Names } from "./names.js";
import { programView } from "./program.js";
import { clashesView, whyView } from "./proof.js";
import { answerView, cost, termView } from "./results.js";
import { assumptions, toggleWhatIf, wantsDifference } from "./what-if.js";

const THING = "http://www.w3.org/2002/07/owl#Thing";

/** The open knowledge base: its routes, its `names`, its `hierarchy`, and a `draft` in each language. */
let open = null;
let language = "conjunctive";
/** The request for an answer that is under way. */
let running = null;

const editor = new Editor(byId("query"), byId("completions"), {
  run,
  complete: (text) => open.names.matching(text).map(({ name, kind }) => ({ written: open.names.written(name, language), kind })),
});

const currentQuestion = () => ({ query: editor.text, language, ...assumptions(open.names.prefixes) });

const failure = (error) => notice("error", error.message.replace(/^query:(\d+):(\d+):/, "Line $1, column $2:"));

/** Runs an action of the user's, and shows its failure at the top. */
const guarded = (action) => async (...given) => {
  try {
    await action(...given);
  } catch (error) {
    show(byId("notices"), failure(error));
  }
};

/** Fills `target` with what `view` makes, unless it has been filled again meanwhile. */
async function fill(target, waiting, view) {
  const mark = busy(waiting);
  show(target, mark);
  const content = await view().catch(failure);
  if (mark.isConnected) show(target, content);
}

async function showPage(kb) {
  const names = await api.list();
  show(byId("kbs"), html("option", { value: "", hidden: true }, "Knowledge base"), names.map((name) => html("option", {}, name)));
  byId("kbs").value = kb ?? "";
  byId("welcome").hidden = Boolean(kb);
  byId("workbench").hidden = byId("add").hidden = !kb;
  history.replaceState(null, "", kb ? `#${kb}` : location.pathname);
}

async function welcome() {
  running?.abort();
  open = null;
  show(byId("size"));
  await showPage(null);
}

function showHierarchy() {
  const pick = (name, isClass) => {
    for (const each of Object.keys(open.draft)) open.draft[each] = open.names.queryFor(name, isClass, each);
    editor.text = open.draft[language];
    run();
  };
  show(byId("hierarchy"), hierarchyView(open.hierarchy, open.names, byId("filter").value, pick));
}

async function openKb(name, draft) {
  const kb = api.knowledgeBase(name);
  const [description, vocabulary] = await Promise.all([kb.describe(), kb.names()]);
  const names = new Names(vocabulary);
  const first = (each) => draft?.[each] ?? EXAMPLES.find((example) => example.kb === name)?.[each] ?? names.queryFor(THING, true, each);
  const opened = (open = { kb, names, draft: { conjunctive: first("conjunctive"), sparql: first("sparql") } });
  await showPage(name);
  show(byId("size"), `${counted(description.axioms, "axiom")} · ${counted(description.facts, "fact")}`);
  editor.text = open.draft[language];
  toggleWhatIf(false);
  showHierarchy();
  await run();
  // The flat list stays if there is no hierarchy. The answer has shown why.
  opened.hierarchy = await kb.hierarchy().catch(() => null);
  if (open === opened) showHierarchy();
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
  await fill(body, "Looking for a proof…", async () => whyView(await kb.why(question, row), row, names));
  panel.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

async function run() {
  running?.abort();
  const [{ kb, names }, question, request] = [open, currentQuestion(), (running = new AbortController())];
  byId("why").hidden = byId("clashes").hidden = true;
  show(byId("cost"));
  show(byId("run"), "Stop");
  showView("answer");
  await fill(byId("answer"), "Reasoning…", async () => {
    try {
      const answer = await kb.ask(question, wantsDifference(), request.signal);
      for (const term of answer.rows?.flat() ?? []) if (typeof term === "string" && !term.startsWith("_:")) names.add(term, "individual");
      show(byId("cost"), cost(answer));
      // A row that is lost holds only as things are.
      return answerView(answer, names, (row, change) => explain(change === "lost" ? { ...question, assume: [], without: [] } : question, row));
    } catch (error) {
      if (error.name === "AbortError") return notice("note", "Stopped.");
      if (error.line && error.code !== "bad_document") editor.point(error.line, error.column);
      if (!error.clashes) throw error;
      show(byId("clashes"), clashesView(error.clashes, names)).hidden = false;
      return html("p", { class: "verdict quiet" }, "There is no answer, since everything follows from a contradiction.");
    }
  });
  if (running === request) [running, byId("run").textContent] = [null, "Run"];
}

/** A name that is not taken, so that no file ever goes into somebody else's knowledge base. */
async function freeName(file) {
  const [stem, taken] = [file.name.split(".")[0].replace(/[^\w-]+/g, "-").slice(0, 100) || "files", await api.list()];
  let name = stem;
  for (let number = 2; taken.includes(name); number++) name = `${stem}-${number}`;
  return name;
}

/** Into the open knowledge base, or else a new one. */
async function load(files) {
  if (files.length === 0) return;
  const [kb, draft] = open ? [open.kb, { ...open.draft, [language]: editor.text }] : [api.knowledgeBase(await freeName(files[0]))];
  if (!draft) await kb.create();
  const [failures, loaded] = [[], []];
  for (const file of files) {
    show(byId("notices"), busy(`Loading ${file.name}…`));
    await kb.load(file).then(
      (report) => loaded.push(report),
      (error) => failures.push(notice("error", `${file.name} was not loaded`, [error.message.replace("request body", file.name)])),
    );
  }
  const warnings = loaded.at(-1)?.warnings ?? [];
  const summary = html("summary", {}, `Loaded, with ${counted(warnings.length, "warning")}`);
  show(byId("notices"), failures, warnings.length > 0 && html("details", { class: "notice warning" }, summary, warnings.map((line) => html("div", {}, line))));
  if (loaded.length > 0) await openKb(kb.name, draft);
  else if (!draft) await kb.remove();
}

async function tryExample({ kb: name, file }) {
  show(byId("notices"));
  if (!(await api.list()).includes(name)) {
    const [kb, text] = [api.knowledgeBase(name), await (await fetch(`console/${file}`)).blob()];
    await kb.create();
    await kb.load(text);
  }
  await openKb(name);
}

function switchLanguage(chosen) {
  open.draft[language] = editor.text;
  language = chosen;
  press(byId("languages"), "language", language);
  byId("only-changes").hidden = language === "sparql";
  editor.text = open.draft[language];
}

/** Opens the knowledge base that the address names, or else `default` if it holds anything. */
async function start() {
  const [names, wanted] = [await api.list(), location.hash.slice(1)];
  if (names.includes(wanted)) return openKb(wanted);
  const { axioms, facts } = names.includes("default") ? await api.knowledgeBase("default").describe() : {};
  return axioms || facts ? openKb("default") : welcome();
}

const on = (id, event, action) => byId(id).addEventListener(event, guarded(action));
const card = (example) =>
  html("button", { class: "card example", click: guarded(() => tryExample(example)) }, html("strong", {}, example.title), html("span", { class: "quiet" }, example.about));

show(byId("examples"), EXAMPLES.map(card));
on("home", "click", () => (show(byId("notices")), welcome()));
on("kbs", "change", ({ target }) => (show(byId("notices")), openKb(target.value)));
on("suppose", "click", () => toggleWhatIf());
on("what-if", "keydown", ({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && run());
on("filter", "input", showHierarchy);
on("run", "click", () => (running ? running.abort() : run()));
on("languages", "click", ({ target }) => target.dataset.language && switchLanguage(target.dataset.language));
on("views", "click", ({ target }) => target.dataset.view && showView(target.dataset.view));
on("files", "change", ({ target }) => load([...target.files]).finally(() => (target.value = "")));
for (const id of ["add", "choose"]) on(id, "click", () => byId("files").click());
for (const event of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(event, (drag) => {
    if (!drag.dataTransfer.types.includes("Files")) return;
    drag.preventDefault();
    document.body.classList.toggle("dragging", event === "dragover");
    if (event === "drop") guarded(load)([...drag.dataTransfer.files]);
  });
}
guarded(start)();
