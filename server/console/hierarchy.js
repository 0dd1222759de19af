// The class and property hierarchies, as trees that open on demand.

import { html, notice } from "./dom.js";

/** A hierarchy with no more names starts open. */
const SMALL = 30;
const MAX_FOUND = 200;

const section = (title, ...content) => [html("h2", {}, title), content];

function link(name, isClass, names, pick) {
  const click = (event) => (event.preventDefault(), pick(name, isClass));
  return html("button", { class: `name ${isClass ? "class" : "property"}`, title: name, click }, names.shown(name));
}

const leaf = (...content) => html("div", { class: "leaf" }, content);

function tree({ nodes, universal, unsatisfiable }, linked) {
  const children = Map.groupBy(nodes.flatMap((node) => (node.parents.length ? node.parents : [null]).map((parent) => ({ parent, node }))), ({ parent }) => parent);
  const label = (group) => group.map((name, place) => [place > 0 && html("span", { class: "quiet" }, " ≡ "), linked(name)]);
  const below = (parent) => (children.get(parent) ?? []).map(({ node }) => branch(node));
  function branch({ names }) {
    if (!children.has(names[0])) return leaf(label(names));
    const fill = ({ target }) => target.childElementCount === 1 && target.append(...below(names[0]));
    return html("details", { open: nodes.length <= SMALL, toggle: fill }, html("summary", {}, label(names)));
  }
  const special = (title, group) => group.map((name) => leaf(linked(name), html("small", { class: "quiet" }, ` ${title}`)));
  return [special("everything", universal), below(null), special("unsatisfiable", unsatisfiable)];
}

/** Without a `hierarchy`, or with text to find, the names are listed flat. `pick(name, isClass)` takes a click. */
export function hierarchyView(hierarchy, names, wanted, pick) {
  const part = (title, key, isClass) => {
    const linked = (name) => link(name, isClass, names, pick);
    const fits = (name) => names.shown(name).toLowerCase().includes(wanted.toLowerCase());
    const flat = () => names[key].filter(fits).slice(0, MAX_FOUND).map((name) => leaf(linked(name)));
    return section(title, hierarchy && !wanted ? tree(hierarchy[key], linked) : flat());
  };
  const doubt = hierarchy?.complete === false && notice("warning", "Some subsumptions may be missing");
  return [doubt, part("Classes", "classes", true), part("Properties", "properties", false)];
}
