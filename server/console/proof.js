// Proofs and clashes, each beside a drawing of its facts.

import { html, notice } from "./dom.js";
import { drawing } from "./drawing.js";

/** Deeper steps are made when they are opened, since a proof may be thousands deep. */
const OPEN_DEPTH = 7;

const tag = (kind, text) => html("span", { class: `tag ${kind}` }, text);
const statement = (text) => html("code", {}, text);

/** `steps` is a list with the root last. `numbers` has the place of each axiom in the list under the proof. */
function proofTree(steps, numbers) {
  const shown = new Set();
  const cite = (axiom) => html("span", { class: "tag axiom", title: axiom }, `axiom ${numbers.get(axiom)}`);
  function step(place, depth) {
    const { conclusion, rule, axioms, premises } = steps[place];
    const leaf = (...tags) => html("div", { class: "leaf" }, statement(conclusion), tags);
    if (rule === "fact") return leaf(tag("fact", "fact"));
    if (rule === "assumption") return leaf(tag("case", "this case"));
    if (shown.has(place)) return leaf(tag("", "see above"));
    shown.add(place);
    const reason = rule === "cases" ? tag("case", "by cases") : axioms.length ? axioms.map(cite) : tag("", "by definition");
    if (premises.length === 0) return leaf(reason);
    const oneCase = (at) =>
      html("div", { class: "one-case" }, html("div", {}, html("em", {}, "If "), statement(steps[premises[at]].conclusion)), step(premises[at + 1], depth + 1));
    const below = () => (rule === "cases" ? [0, 2].map(oneCase) : premises.map((premise) => step(premise, depth + 1)));
    const toggle = ({ target }) => target.childElementCount === 1 && target.append(...below());
    const open = depth < OPEN_DEPTH;
    return html("details", { open, toggle }, html("summary", {}, statement(conclusion), reason), open && below());
  }
  return html("div", { class: "proof" }, step(steps.length - 1, 0));
}

const listed = (title, items) => items.length > 0 && [html("h2", {}, title), html("ol", {}, items.map((item) => html("li", {}, statement(item))))];

const beside = (text, facts, names, marked) => html("div", { class: "beside" }, html("div", {}, text), drawing(facts, names, marked));

export function whyView({ entailed, explanations, warnings }, row, names) {
  if (!entailed) return notice("warning", "This row is no longer in the answer.");
  const axioms = [...new Set(explanations.flatMap(({ axioms }) => axioms))];
  const numbers = new Map(axioms.map((axiom, place) => [axiom, place + 1]));
  const proofs = explanations.filter(({ proof }) => proof.length > 0).map(({ proof }) => proofTree(proof, numbers));
  const facts = explanations.flatMap(({ graph }) => graph);
  return [warnings.length > 0 && notice("note", "Note", warnings), beside([proofs, listed("Axioms", axioms)], facts, names, Object.values(row))];
}

export function clashesView(clashes, names) {
  const clash = ({ axioms, facts, graph, unique_names: different }) => {
    const rests = different && notice("note", `This rests on ${different.map((name) => names.shown(name)).join(" and ")} being different individuals.`, ["If they are one, say so with owl:sameAs."]);
    return beside([listed("These facts", facts), listed(facts.length ? "Contradict these axioms" : "Nothing can satisfy these axioms", axioms), rests], graph, names, []);
  };
  return [notice("error", "The knowledge base is inconsistent", ["It has no answers until each clash is mended."]), clashes.map(clash)];
}
