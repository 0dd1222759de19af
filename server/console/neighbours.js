// A name between its neighbours: those that lead to it on the left, and those that it leads to on the right.

import { html, svg } from "./dom.js";
import { arrowhead, cut } from "./drawing.js";

const [CHARACTER, HEIGHT, STEP, PADDING, BEND, MARGIN] = [7.3, 26, 34, 10, 46, 4];
const ARROW = "neighbour-arrow";

const widthOf = (text) => CHARACTER * cut(text).length + 2 * PADDING;
const widest = (texts) => Math.max(0, ...texts.map(widthOf));

/** One entry for each neighbour, with the words on all edges between the two. */
function side(edges, end, names) {
  const groups = Map.groupBy(edges, (edge) => edge[end]);
  const entries = [...groups].map(([name, own]) => {
    const isValue = own[0].is_value;
    return { name, isValue, text: isValue ? name : names.shown(name), words: [...new Set(own.map(({ predicate }) => predicate.replace(/^'(.*)'$/, "$1")))].join(", ") };
  });
  const [boxes, words] = [widest(entries.map(({ text }) => text)), widest(entries.map(({ words }) => words))];
  return { entries, boxes, words, width: entries.length && boxes + words + BEND };
}

function box({ name, isValue, text }, x, y, names, kind = isValue ? "value" : "") {
  const width = widthOf(text);
  const content = [svg("title", {}, name), svg("rect", { x, y: y - HEIGHT / 2, width, height: HEIGHT, rx: isValue ? 2 : 9 }), svg("text", { x: x + width / 2, y }, cut(text))];
  return kind || name.startsWith("_:") ? svg("g", { class: `node ${kind}` }, content) : svg("a", { class: "node", href: names.address(name) }, content);
}

export function neighboursView({ name, graph }, names) {
  const edges = graph.filter(({ subject, object }) => object !== undefined && subject !== object);
  const left = side(edges.filter(({ object }) => object === name), "subject", names);
  const right = side(edges.filter(({ subject }) => subject === name), "object", names);
  if (left.width + right.width === 0) return null;
  const own = { name, text: names.shown(name) };
  const [start, end] = [left.width, left.width + widthOf(own.text)];
  const height = STEP * Math.max(left.entries.length, right.entries.length);
  const rowOf = ({ entries }, place) => STEP * (place - (entries.length - 1) / 2);
  const edge = (path) => svg("path", { d: path, class: "edge", "marker-end": `url(#${ARROW})` });
  const words = (entry, x, y) => svg("text", { x, y: y - 8, class: "label" }, svg("title", {}, entry.words), cut(entry.words));
  const incoming = left.entries.map((entry, place) => {
    const [y, turn] = [rowOf(left, place), start - BEND];
    const path = `M${left.boxes},${y} H${turn} C${turn + BEND / 2},${y} ${turn + BEND / 3},0 ${start - 8},0 H${start}`;
    return [edge(path), words(entry, turn - left.words / 2, y), box(entry, left.boxes - widthOf(entry.text), y, names)];
  });
  const outgoing = right.entries.map((entry, place) => {
    const [y, turn] = [rowOf(right, place), end + BEND];
    const path = `M${end},0 C${end + BEND / 2},0 ${end + BEND / 2},${y} ${turn},${y} H${turn + right.words}`;
    return [edge(path), words(entry, turn + right.words / 2, y), box(entry, turn + right.words, y, names)];
  });
  const width = end + right.width + 2 * MARGIN;
  const attributes = { viewBox: `${-MARGIN} ${-height / 2 - MARGIN} ${width} ${height + 2 * MARGIN}`, width, role: "img", "aria-label": "Its neighbours" };
  return html("figure", { class: "neighbours" }, svg("svg", attributes, arrowhead(ARROW), incoming, outgoing, box(own, start, 0, names, "marked")));
}
