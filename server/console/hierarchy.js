// The class and property hierarchies, as trees that open on demand, and what a search finds.

import { html, notice, paged } from "./dom.js";

/** A hierarchy with no more names starts open. */
const SMALL = 30;
const { compare } = new Intl.Collator("en", { numeric: true });

const section = (title, ...content) => [html("h2", {}, title), content];
const leaf = (...content) => html("div", { class: "leaf" }, content);

function tree({ nodes, universal, unsatisfiable }, names, kind) {
  const children = Map.groupBy(nodes.flatMap((node) => (node.parents.length ? node.parents : [null]).map((parent) => ({ parent, node }))), ({ parent }) => parent);
  const label = (group) => group.map((name, place) => [place > 0 && html("span", { class: "quiet" }, " ≡ "), names.link(name, kind)]);
  const below = (parent) => {
    const entries = (children.get(parent) ?? []).map(({ node }) => ({ node, text: names.shown(node.names[0]), isLeaf: !children.has(node.names[0]) }));
    // A large ontology has many obsolete classes at its top, which would hide its branches.
    entries.sort((one, other) => (parent === null && nodes.length > SMALL && one.isLeaf - other.isLeaf) || compare(one.text, other.text));
    return paged(entries, ({ node }) => branch(node), parent === null ? 40 : undefined);
  };
  function branch({ names: group }) {
    if (!children.has(group[0])) return leaf(label(group));
    const toggle = ({ target }) => target.childElementCount === 1 && target.append(...below(group[0]).flat().filter(Boolean));
    return html("details", { open: nodes.length <= SMALL, toggle }, html("summary", {}, label(group)));
  }
  const special = (title, group) => paged(group, (name) => leaf(names.link(name, kind), html("small", { class: "quiet" }, ` ${title}`)));
  return [special("everything", universal), below(null), special("unsatisfiable", unsatisfiable)];
}

/** Without a `hierarchy`, the names are listed flat. */
export function hierarchyView(hierarchy, names) {
  const part = (title, key, kind) =>
    section(title, hierarchy ? tree(hierarchy[key], names, kind) : paged(names[key], (name) => leaf(names.link(name, kind)), 40));
  const doubt = hierarchy?.complete === false && notice("warning", "Some subsumptions may be missing");
  return [doubt, part("Classes", "classes", "class"), part("Properties", "properties", "property")];
}

export function foundView(found, names) {
  names.addLabels(Object.fromEntries(found.filter(({ label }) => label).map(({ name, label }) => [name, label])));
  const kinds = Map.groupBy(found, ({ kind }) => kind);
  const part = (title, kind) => kinds.has(kind) && section(title, kinds.get(kind).map(({ name }) => leaf(names.link(name, kind))));
  return found.length ? [part("Classes", "class"), part("Properties", "property"), part("Individuals", "individual")] : html("p", { class: "quiet" }, "Nothing fits.");
}
