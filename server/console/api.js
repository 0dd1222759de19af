// The server's routes. A failure is thrown as its problem document.

import { byId } from "./dom.js";

export const ROW_LIMIT = 1000;
const XSD_STRING = "http://www.w3.org/2001/XMLSchema#string";
const RELATIVE = "x-dlog-relative:/";

/** Asks for a token. It is kept until the tab is closed. Says whether one was given. */
function signIn(reason) {
  const dialog = byId("sign-in");
  byId("sign-in-reason").textContent = reason;
  dialog.returnValue = byId("token").value = "";
  dialog.showModal();
  const closed = new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  return closed.then(() => dialog.returnValue === "use" && (sessionStorage.setItem("token", byId("token").value.trim()), true));
}

export const labelLanguage = () => localStorage.getItem("lang") ?? navigator.language;

async function call(path, request = {}) {
  const token = sessionStorage.getItem("token");
  // A standby might not yet have what was just loaded.
  const headers = { "Dlog-Min-Version": "latest", "Dlog-Labels": labelLanguage(), ...(token && { Authorization: `Bearer ${token}` }) };
  const reply = await fetch(`v1/kbs${path}`, { ...request, headers });
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => ({ detail: `The server replied ${reply.status}.` }));
  if (["unauthorized", "forbidden"].includes(problem.code) && (await signIn(problem.detail))) return call(path, request);
  throw Object.assign(new Error(problem.detail), problem);
}

const json = async (path, request) => (await call(path, request)).json();

export const list = async () => (await json("")).kbs;

/** A term of SPARQL's JSON, as the REST routes write it. */
function cell(term) {
  if (term?.type === "bnode") return `_:${term.value}`;
  if (term?.type === "literal") return { value: term.value, datatype: term.datatype ?? XSD_STRING, language: term["xml:lang"] };
  return term?.value.startsWith(RELATIVE) ? decodeURIComponent(term.value.slice(RELATIVE.length)) : term?.value;
}

/** A SPARQL result in the shape of a REST answer. A graph has `text` in place of rows. */
async function sparqlAnswer(reply) {
  const header = (name) => reply.headers.get(name) ?? "";
  const stats = header("Dlog-Stats").split(", ").map((pair) => pair.split("="));
  const answer = {
    complete: header("Dlog-Complete") === "true",
    truncated: header("Dlog-Truncated") === "true",
    warnings: [header("Dlog-Warning")].filter(Boolean),
    stats: Object.fromEntries(stats.map(([name, value]) => [name, Number(value)])),
  };
  if (!header("Content-Type").includes("json")) return { ...answer, text: await reply.text() };
  const { head, results, boolean } = await reply.json();
  if (!results) return { ...answer, variables: [], rows: boolean ? [[]] : [] };
  return { ...answer, variables: head.vars, rows: results.bindings.map((row) => head.vars.map((name) => cell(row[name]))) };
}

/** The routes of one knowledge base. A question is `{query, language}`, and perhaps `assume` and `without`. */
export function knowledgeBase(name) {
  const base = `/${encodeURIComponent(name)}`;
  const post = (route, body, signal) => json(`${base}/${route}`, { method: "POST", body: JSON.stringify(body), signal });
  return {
    name,
    create: () => json(base, { method: "PUT" }),
    remove: () => call(base, { method: "DELETE" }),
    load: (body) => json(`${base}/load`, { method: "POST", body }),
    describe: () => json(base),
    names: () => json(`${base}/names`),
    consistency: () => json(`${base}/consistency`),
    hierarchy: () => json(`${base}/hierarchy`),
    check: () => json(`${base}/check`),
    files: () => json(`${base}/files`),
    entity: (name, limit) => json(`${base}/entity?${new URLSearchParams({ name, limit })}`),
    find: async (text, signal) => (await json(`${base}/find?${new URLSearchParams({ text })}`, { signal })).found,
    labels: async (names) => (await post("labels", { names })).labels,
    explain: (query) => post("explain", { query }),
    reason: (choices) => call(`${base}/reason?${new URLSearchParams(choices)}`),
    diff: (body) => json(`${base}/diff`, { method: "POST", body }),
    program: async () => (await call(`${base}/program`)).text(),
    sql: (question) => post("sql", { ...question, limit: ROW_LIMIT }),
    why: (question, row) => post("why", { ...question, row }),
    async ask({ query, language, assume = [], without = [] }, { diff, signal, isWhole }) {
      const common = isWhole ? { query } : { query, limit: ROW_LIMIT };
      // The cost on show is that of the query, and not of a cache.
      if (language !== "sparql") return post("query", { ...common, assume, without, diff, options: { cache: false } }, signal);
      const body = new URLSearchParams(common);
      for (const [name, texts] of Object.entries({ assume, without })) texts.forEach((text) => body.append(name, text));
      return sparqlAnswer(await call(`${base}/sparql`, { method: "POST", body, signal }));
    },
  };
}
