// The page for checking an ontology, publishing it, and comparing it with an edited file.

import { counted, failure, fill, html, notice, paged, show } from "./dom.js";
import { save } from "./download.js";
import { askable, clashesView, statementWhy } from "./proof.js";

const SYNTAXES = { turtle: ["Turtle", "ttl"], rdfxml: ["RDF/XML", "owl"], functional: ["Functional syntax", "ofn"] };
const INFERENCES = { subclasses: "Direct subclasses", equivalences: "Equivalences", types: "Types", values: "Property values" };

const card = (id, title, about, ...content) =>
  html("section", { id, class: "card" }, html("div", { class: "bar" }, html("strong", {}, title), html("span", { class: "quiet" }, about)), content);

async function checkView(open) {
  const { clashes, unsatisfiable = [], problems = [], warnings } = await open.kb.check();
  if (clashes) return clashesView(clashes, open.names);
  const line = ({ name, causes }) => {
    const because = causes.length ? [html("span", { class: "quiet" }, " because of "), causes.map((cause, place) => [place > 0 && ", ", open.names.link(cause)])] : html("span", { class: "tag lost" }, "start here");
    return askable(html("span", { class: "statement" }, open.names.link(name), because), () => statementWhy(`<${name}>`, open));
  };
  return [
    problems.length ? notice("error", "It fails a strict check", problems) : html("p", { class: "verdict" }, "It is consistent, and every class can have an instance."),
    warnings.length > 0 && notice("warning", "Warnings", warnings.filter((warning) => !problems.includes(warning))),
    unsatisfiable.length > 0 && html("section", {}, html("h2", {}, "Unsatisfiable classes"), html("ul", { class: "lines" }, paged(unsatisfiable, line))),
  ];
}

function publishView({ kb }) {
  const outcome = html("div");
  const choice = ([value, title]) => html("label", {}, html("input", { type: "checkbox", name: "include", value, checked: value !== "values" }), " ", title);
  const syntaxes = Object.entries(SYNTAXES).map(([value, [title]]) => html("option", { value }, title));
  const submit = (event) => {
    event.preventDefault();
    const form = new FormData(event.target);
    const [format, include] = [form.get("format"), form.getAll("include").join(",")];
    if (!include) return show(outcome, failure(new Error("Choose what to infer.")));
    fill(outcome, "Reasoning…", async () => {
      const reply = await kb.reason({ format, include });
      save(`${kb.name}-inferred.${SYNTAXES[format][1]}`, await reply.blob());
      const [isComplete, warning] = [reply.headers.get("Dlog-Complete") === "true", reply.headers.get("Dlog-Warning")];
      return warning && (isComplete ? notice("note", "Note", [warning]) : notice("warning", "It may lack some inferences", [warning]));
    });
  };
  const controls = [Object.entries(INFERENCES).map(choice), html("select", { name: "format", "aria-label": "Syntax" }, syntaxes), html("button", { class: "primary" }, "Download")];
  return [html("form", { class: "controls", submit }, controls), outcome];
}

async function comparisonView(file, { kb, names }) {
  const { gained, lost, complete, warnings } = await kb.diff(file).catch((error) => {
    throw new Error(error.message.replace("request body", file.name));
  });
  await names.learn([...gained, ...lost].slice(0, 5000).flatMap(({ subject, object }) => [subject, object]));
  const changes = [...gained.map((one) => ({ ...one, change: "gained" })), ...lost.map((one) => ({ ...one, change: "lost" }))];
  const line = ({ change, subject, relation, object, direct }) => {
    const statement = html("span", { class: "statement" }, names.link(subject), " ", html("span", { class: "keyword" }, relation), " ", names.link(object));
    return html("li", {}, html("div", { class: "line" }, html("span", { class: `tag ${change}` }, change), statement, !direct && html("span", { class: "tag" }, "indirect")));
  };
  return [
    warnings.length > 0 && notice(complete ? "note" : "warning", complete ? "Note" : "This comparison may be incomplete", warnings),
    html("p", { class: "verdict" }, `${file.name} has gained ${counted(gained.length, "consequence")}, and lost ${lost.length.toLocaleString("en")}.`),
    changes.length > 0 && html("section", {}, html("ul", { class: "lines" }, paged(changes.sort((one, other) => other.direct - one.direct), line))),
  ];
}

function compareView(open) {
  const outcome = html("div");
  const change = ({ target }) => {
    const [file] = target.files;
    // The same file can then be chosen again, after another edit.
    if (file) fill(outcome, "Comparing…", () => comparisonView(file, open)).then(() => (target.value = ""));
  };
  return [html("div", { class: "controls" }, html("input", { type: "file", "aria-label": "The edited ontology", change })), outcome];
}

/** `open` has the routes as `kb`, and the `names`. */
export function jobsView(open) {
  const verdict = html("div");
  const cards = [
    card("check", "Check", "Consistency, and the classes that can have no instance", verdict),
    card("publish", "Publish", "The ontology with what follows from it", publishView(open)),
    card("compare", "Compare", "What an edited file would gain and lose. Nothing is stored", compareView(open)),
  ];
  queueMicrotask(() => fill(verdict, "Checking…", () => checkView(open)));
  return cards;
}
