// Which knowledge base is open, and which of its pages the address asks for.

import { address, currentAddress, noteAddress } from "./address.js";
import * as api from "./api.js";
import { ask, askOf, currentDraft } from "./asking.js";
import { byId, counted, failure, fill, guarded, html, notice, on, show } from "./dom.js";
import { entityView, FIRST_LIMIT } from "./entity.js";
import { EXAMPLES } from "./examples.js";
import { foundView, hierarchyView } from "./hierarchy.js";
import { jobsView } from "./jobs.js";
import { load, loadExample } from "./loading.js";
import { Names } from "./names.js";

const THING = "http://www.w3.org/2002/07/owl#Thing";
/** In milliseconds: between two looks at files that are followed, and from the last key to a search. */
const [WATCH_INTERVAL, SEARCH_DELAY] = [1000, 120];

/** The open knowledge base: its routes as `kb`, its `names`, and a `draft` in each language. */
let open = null;
let searching = null;

async function showFrame(kb) {
  const names = await api.list();
  show(byId("kbs"), html("option", { value: "", hidden: true }, "Knowledge base"), names.map((name) => html("option", {}, name)));
  byId("kbs").value = kb ?? "";
  byId("welcome").hidden = Boolean(kb);
  byId("workbench").hidden = byId("add").hidden = byId("label-choice").hidden = !kb;
  show(byId("watching"));
}

async function welcome() {
  askOf((open = null));
  show(byId("size"));
  document.title = "dlog";
  await showFrame(null);
}

/** Opens it anew, for it may have changed. What has been typed for it stays. */
async function openKb(name) {
  const [kb, draft] = [api.knowledgeBase(name), open?.kb.name === name ? currentDraft() : EXAMPLES.find((example) => example.kb === name)];
  const files = await kb.files();
  const [description, vocabulary] = await Promise.all([kb.describe(), kb.names()]);
  const [names, keepsAssumptions] = [new Names(kb, vocabulary), open?.kb.name === name];
  const first = (language) => draft?.[language] ?? names.queryFor(THING, true, language);
  const opened = (open = { kb, names, draft: { conjunctive: first("conjunctive"), sparql: first("sparql") } });
  await showFrame(name);
  show(byId("size"), `${counted(description.axioms, "axiom")} · ${counted(description.facts, "fact")}`);
  for (const link of byId("pages").children) link.href = address(name, link.dataset.page === "ask" ? {} : { page: link.dataset.page });
  askOf(opened, { keepsAssumptions });
  show(byId("hierarchy"), hierarchyView(null, names));
  search();
  // The flat list stays if there is no hierarchy. An answer shows why.
  kb.hierarchy().then((hierarchy) => open === opened && show(byId("hierarchy"), hierarchyView(hierarchy, names)), () => {});
  if (files.files.length > 0) follow(opened, files);
  await showPage();
}

/** Shows any error in the files of `dlog serve --watch`, and each new edition of them. */
async function follow(opened, first) {
  for (let files = first; open === opened; files = await opened.kb.files().catch(() => files)) {
    if (files.edition !== first.edition) return guarded(openKb)(opened.kb.name);
    const shown = byId("watching").querySelector(".notice div")?.textContent ?? null;
    if (files.error !== shown) show(byId("watching"), files.error && notice("error", "The last good version is in service", [files.error]));
    await new Promise((resolve) => setTimeout(resolve, WATCH_INTERVAL));
  }
}

async function showPage() {
  const { name, limit, query, language, page: wanted } = currentAddress();
  const page = name !== undefined ? "entity" : wanted === "jobs" ? wanted : "ask";
  for (const id of ["entity", "jobs", "ask"]) byId(id).hidden = id !== page;
  for (const link of byId("pages").children) link.setAttribute("aria-current", link.dataset.page === page);
  document.title = page === "entity" ? `${open.names.shown(name)} · dlog` : "dlog";
  if (page === "jobs") show(byId("jobs"), jobsView(open));
  else if (page === "ask") await ask(query, language);
  else await fill(byId("entity"), "Reasoning…", () => entityView(name, Number(limit) || FIRST_LIMIT, open));
  if (page !== "entity") return;
  // In a narrow window the page is below the hierarchy, and its drawing scrolls.
  byId("entity").firstElementChild?.firstElementChild?.scrollIntoView({ block: "nearest" });
  const drawing = byId("entity").querySelector(".neighbours");
  drawing?.scrollTo({ left: (drawing.scrollWidth - drawing.clientWidth) / 2 });
}

/** Opens the knowledge base that the address names, or else `default` if it holds anything. */
async function route(isStart) {
  const { kb } = currentAddress();
  if (open && kb === open.kb.name) return showPage();
  const names = await api.list();
  if (names.includes(kb)) return openKb(kb);
  if (kb) show(byId("notices"), failure(new Error(`There is no knowledge base named ${kb}.`)));
  const { axioms, facts } = isStart && !kb && names.includes("default") ? await api.knowledgeBase("default").describe() : {};
  if (!axioms && !facts) return welcome();
  history.replaceState(null, "", address("default"));
  await openKb("default");
}

function search() {
  searching?.abort();
  const [text, { signal }, opened] = [byId("filter").value.trim(), (searching = new AbortController()), open];
  byId("found").hidden = !text;
  byId("hierarchy").hidden = Boolean(text);
  if (!text) return show(byId("found"));
  setTimeout(async () => {
    if (signal.aborted) return;
    const view = await opened.kb.find(text, signal).then((found) => foundView(found, opened.names), failure);
    if (!signal.aborted) show(byId("found"), view);
  }, SEARCH_DELAY);
}

async function goTo(name) {
  if (currentAddress().kb !== name) noteAddress(address(name));
  await openKb(name);
}

async function loadFiles(files) {
  const name = files.length > 0 && (await load(files, open?.kb));
  if (name) await goTo(name);
}

async function tryExample(example) {
  show(byId("notices"));
  await loadExample(example);
  await goTo(example.kb);
}

function chooseLanguage({ target }) {
  if (target.value && target.checkValidity()) localStorage.setItem("lang", target.value);
  else localStorage.removeItem("lang");
  target.value = api.labelLanguage();
  return openKb(open.kb.name);
}

const card = (example) =>
  html("button", { class: "card example", click: guarded(() => tryExample(example)) }, html("strong", {}, example.title), html("span", { class: "quiet" }, example.about));

show(byId("examples"), EXAMPLES.map(card));
byId("lang").value = api.labelLanguage();
on("home", "click", () => (show(byId("notices")), noteAddress("#"), welcome()));
on("kbs", "change", ({ target }) => (show(byId("notices")), goTo(target.value)));
on("lang", "change", chooseLanguage);
on("filter", "input", search);
on("filter", "keydown", ({ key }) => key === "Enter" && byId("found").querySelector("a")?.click());
on("files", "change", ({ target }) => loadFiles([...target.files]).finally(() => (target.value = "")));
for (const id of ["add", "choose"]) on(id, "click", () => byId("files").click());
for (const event of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(event, (drag) => {
    if (!drag.dataTransfer.types.includes("Files") || drag.target.closest?.("#compare input")) return;
    drag.preventDefault();
    document.body.classList.toggle("dragging", event === "dragover");
    if (event === "drop") guarded(loadFiles)([...drag.dataTransfer.files]);
  });
}
window.addEventListener("hashchange", guarded(() => route(false)));
guarded(route)(true);
