// The page on a class, a property or an individual.

import { address } from "./address.js";
import { html, notice } from "./dom.js";
import { neighboursView } from "./neighbours.js";
import { askable, statementWhy } from "./proof.js";

export const FIRST_LIMIT = 100;

/** A literal, or a full name. A facet has a space or `=` after its `<`. */
const TERM = /("(?:[^"\\]|\\.)*"(?:@[\w-]+|\^\^(?:xsd:\w+|<[^>]*>))?|<(?![ =])[^>]*>)/;
const KEYWORD = /\b(SubClassOf|EquivalentTo|SubPropertyOf|InverseOf|DisjointUnionOf|Domain|Range|HasKey|Type|and|or|not|some|only|value|min|max|exactly|inverse|Self|o)\b/;
/** The sections whose statements all start with the page's own name, and those where they all end with it. */
const AFTER_NAME = new Set(["Superclasses", "Superproperties", "Types", "Annotations", "Values"]);
const BEFORE_NAME = new Set(["Subclasses", "Subproperties", "Instances", "Links to it"]);

/** The annotations that say what a name means, the best first. */
const DEFINITIONS = ["http://purl.obolibrary.org/obo/IAO_0000115", "http://www.w3.org/2004/02/skos/core#definition", "http://www.w3.org/2000/01/rdf-schema#comment"];

function literalView(token, names) {
  const [, text, language, datatype] = token.match(/^(".*")(?:@([\w-]+)|\^\^(.*))?$/s);
  const type = language ? `@${language}` : datatype?.startsWith("<") ? names.shown(datatype.slice(1, -1)) : datatype;
  return [html("span", { class: "literal" }, JSON.parse(text)), type && html("small", { class: "quiet" }, ` ${type}`)];
}

/** The parts of the exact text of a statement: its terms at the odd places, and what is between them at the even ones. */
function parts(exact, title, own) {
  let pieces = exact.split(TERM);
  const isLink = pieces.length === 7 && pieces[2] === "(" && pieces[4] === ", ";
  if (isLink) pieces = title === "Pairs" ? ["", pieces[3], " → ", pieces[5], ""] : ["", pieces[3], " ", pieces[1], " ", pieces[5], ""];
  if (AFTER_NAME.has(title) && pieces[0] === "" && pieces[1] === own) return [pieces[2].replace(/^ (SubClassOf|SubPropertyOf|Type)? ?/, ""), ...pieces.slice(3)];
  if (BEFORE_NAME.has(title) && pieces.at(-1) === "" && pieces.at(-2) === own) return [...pieces.slice(0, -3), pieces.at(-3).replace(/ ?(SubClassOf|SubPropertyOf|Type)? $/, "")];
  return pieces;
}

function statementView(exact, title, own, names) {
  const words = (text) => text.split(KEYWORD).map((word, place) => (place % 2 ? html("span", { class: "keyword" }, word) : word));
  const term = (token) => (token.startsWith("<") ? names.link(token.slice(1, -1)) : literalView(token, names));
  return html("span", { class: "statement" }, parts(exact, title, `<${own}>`).map((piece, place) => (place % 2 ? term(piece) : words(piece))));
}

function definitionView(annotations, names) {
  const statements = annotations.flatMap(({ entries }) => entries.map(({ exact }) => exact.split(TERM)));
  const texts = DEFINITIONS.flatMap((property) => statements.filter((pieces) => pieces[1] === `<${property}>` && pieces[5]?.startsWith('"')));
  return texts.length > 0 && html("p", { class: "definition" }, literalView(texts[0][5], names));
}

/** `open` has the routes as `kb`, and the `names`. */
export async function entityView(name, limit, open) {
  const { kb, names } = open;
  const entity = await kb.entity(`<${name}>`, limit);
  names.addLabels(entity.labels);
  const line = (title) => ({ exact, stated }) => {
    const reason = async () => (stated ? html("p", { class: "verdict" }, "A document that was loaded states it.") : statementWhy(exact, open));
    const origin = stated ? "stated" : "inferred";
    const item = askable([statementView(exact, title, name, names), html("span", { class: `tag ${origin}` }, origin)], reason);
    item.className = origin;
    return item;
  };
  const more = html("a", { class: "plain more", href: address(kb.name, { name, limit: 10 * limit }) }, "More…");
  const section = ({ title, entries, truncated }) =>
    html("section", { "data-title": title }, html("h2", {}, title), html("ul", { class: "lines" }, entries.map(line(title))), truncated && more.cloneNode(true));
  const listing = (kind, title) =>
    entity.kinds.includes(kind) && html("a", { class: "plain", href: address(kb.name, { query: names.queryFor(name, kind === "class", "conjunctive") }) }, title);
  const heading = html("div", {}, html("h1", {}, names.shown(name), entity.kinds.map((kind) => html("span", { class: "tag" }, kind))), html("code", { class: "quiet" }, name));
  // The many cross-references of an OBO class would hide its logic, so they come last.
  const { annotations = [], logic = [] } = Object.groupBy(entity.sections, ({ title }) => (title === "Annotations" ? "annotations" : "logic"));
return html(
    "article",
    { class: "card entity" },
    html("div", { class: "bar" }, heading, html("div", {}, listing("class", "Query its instances"), listing("property", "Query its pairs"))),
    !entity.complete && notice("warning", "Some inferred statements may be missing", entity.warnings),
    definitionView(annotations, names),
    neighboursView(entity, names),
    [...logic, ...annotations].map(section),
  );
}
