// Proofs and clashes, each beside a drawing of its facts.

import { fill, html, notice } from "./dom.js";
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
    if (premises.length === 0 && axioms.length === 1 && axioms[0] === conclusion) return leaf(tag("fact", "stated"), cite(conclusion));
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

const learn = (names, parts) => names.learn(parts.flatMap(({ graph }) => graph).flatMap(({ subject, object, is_value: isValue }) => [subject, isValue || object]));

/** The individuals in `marked` stand out. */
export async function whyView({ entailed, explanations, warnings }, marked, names) {
  if (!entailed) return notice("warning", "This no longer follows.");
  await learn(names, explanations);
  const axioms = [...new Set(explanations.flatMap(({ axioms }) => axioms))];
  const numbers = new Map(axioms.map((axiom, place) => [axiom, place + 1]));
  const proofs = explanations.filter(({ proof }) => proof.length > 0).map(({ proof }) => proofTree(proof, numbers));
  const facts = explanations.flatMap(({ graph }) => graph);
  return [warnings.length > 0 && notice("note", "Note", warnings), beside([proofs, listed("Axioms", axioms)], facts, names, marked)];
}

/** A line with a button that opens what `reason` makes below it. */
export function askable(content, reason) {
  const panel = html("div", { class: "reason", hidden: true });
  const click = ({ target }) => {
    panel.hidden = !panel.hidden;
    target.setAttribute("aria-expanded", !panel.hidden);
    if (!panel.hidden) fill(panel, "Looking for a proof…", reason);
  };
  return html("li", {}, html("div", { class: "line" }, content, html("button", { class: "why", "aria-expanded": "false", click }, "why?")), panel);
}

/** Why a statement follows, given its `exact` text. */
export async function statementWhy(exact, { kb, names }) {
  const explanation = await kb.explain(exact);
  const caveat = explanation.entailed && !explanation.minimal && notice("note", "There was no time to find out whether all of these are needed.");
  return [caveat, await whyView({ ...explanation, explanations: [explanation] }, [], names)];
}

export async function clashesView(clashes, names) {
  await learn(names, clashes);
  const clash = ({ axioms, facts, graph, unique_names: different }) => {
    const rests = different && notice("note", `This rests on ${different.map((name) => names.shown(name)).join(" and ")} being different individuals.`, ["If they are one, say so with owl:sameAs."]);
    return beside([listed("These facts", facts), listed(facts.length ? "Contradict these axioms" : "Nothing can satisfy these axioms", axioms), rests], graph, names, []);
  };
  return [notice("error", "The knowledge base is inconsistent", ["It has no answers until each clash is mended."]), clashes.map(clash)];
}
