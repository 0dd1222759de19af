// Facts as a graph, in layers from top to bottom.

import { html, svg } from "./dom.js";

const MAX_NODES = 40;
const MAX_TEXT = 28;
const [CHARACTER, LINE, PADDING, ACROSS, DOWN, MARGIN] = [7.3, 17, 9, 28, 52, 12];

let drawings = 0;

export const cut = (text) => (text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT - 1)}…` : text);

/** Each node has its lines of text; each edge has the labels of all facts from one node to another. */
function graph(facts, names) {
  const [nodes, edges] = [new Map(), new Map()];
  const node = (name, isValue) => {
    if (!nodes.has(name)) nodes.set(name, { name, isValue, lines: new Set([isValue ? name : names.shown(name)]), next: [] });
    return nodes.get(name);
  };
  for (const { subject, predicate, object, is_value: isValue } of facts) {
    if (nodes.size >= MAX_NODES && !(nodes.has(subject) && nodes.has(object ?? subject))) continue;
    const from = node(subject, false);
    if (object === undefined) {
      from.lines.add(predicate);
      continue;
    }
    const [to, key] = [node(object, isValue), JSON.stringify([subject, object])];
    if (!edges.has(key)) edges.set(key, { from, to, labels: new Set() });
    edges.get(key).labels.add(predicate);
    from.next.push(to);
  }
  return { nodes: [...nodes.values()], edges: [...edges.values()] };
}

/** A node lies below all that lead to it, but for the edges that close a cycle. */
function layers(nodes) {
  const [seen, order] = [new Set(), []];
  const visit = (node) => seen.has(node) || (seen.add(node), node.next.forEach(visit), order.unshift(node));
  nodes.forEach(visit);
  order.forEach((node, place) => {
    const above = order.slice(0, place).filter((other) => other.next.includes(node));
    node.layer = Math.max(-1, ...above.map(({ layer }) => layer)) + 1;
  });
  
  const rows = [];
  for (const node of nodes) (rows[node.layer] ??= []).push(node);
  return rows;
}

/** Gives each node its size and centre, around x = 0. Returns the height. */
function place(rows) {
  let top = 0;
  for (const row of rows) {
    for (const node of row) {
      node.width = CHARACTER * Math.max(...[...node.lines].map((line) => cut(line).length)) + 3 * PADDING;
      node.height = LINE * node.lines.size + 1.5 * PADDING;
    }
    const height = Math.max(...row.map((node) => node.height));
    let left = -row.reduce((sum, { width }) => sum + width + ACROSS, -ACROSS) / 2;
    for (const node of row) {
      Object.assign(node, { x: left + node.width / 2, y: top + height / 2 });
      left += node.width + ACROSS;
    }
    top += height + DOWN;
  }
  return top - DOWN;
}

/** An edge to the next layer goes straight down. Others bow round the nodes: right if down, and left if up. */
function route({ from, to }, rows) {
  if (to.layer === from.layer + 1) {
    const [start, end] = [from.y + from.height / 2, to.y - to.height / 2];
    const [x, y] = [(from.x + to.x) / 2, (start + end) / 2];
    return { x, y, path: `M${from.x},${start} C${from.x},${y} ${to.x},${y - 8} ${to.x},${end}` };
  }
  const side = to.layer >= from.layer ? 1 : -1;
  const passed = rows.slice(Math.min(from.layer, to.layer), Math.max(from.layer, to.layer) + 1).flat();
  const far = side * (Math.max(...passed.map(({ x, width }) => side * x + width / 2)) + 60 + 14 * Math.abs(to.layer - from.layer));
  const [x0, x1] = [from, to].map(({ x, width }) => x + (side * width) / 2);
  const [y0, y1] = from === to ? [from.y - 10, from.y + 10] : [from.y, to.y];
  return { x: (x0 + x1 + 6 * far) / 8, y: (y0 + y1) / 2, path: `M${x0},${y0} C${far},${y0} ${far},${y1} ${x1},${y1}` };
}

function nodeView({ name, isValue, lines, x, y, width, height }, marked) {
  const kind = isValue ? "value" : marked.includes(name) ? "marked" : "";
  const line = (text, place) => svg("text", { x, y: y + LINE * (place - (lines.size - 1) / 2), class: place ? "type" : "title" }, cut(text));
  const box = svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: isValue ? 2 : 9 });
  return svg("g", { class: `node ${kind}` }, svg("title", {}, [name, ...[...lines].slice(1)].join("\n")), box, [...lines].map(line));
}

export const arrowhead = (id) =>
  svg("marker", { id, viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 6, markerHeight: 6, orient: "auto" }, svg("path", { d: "M0,0 10,5 0,10z" }));

/** The individuals in `marked` stand out. */
export function drawing(facts, names, marked) {
  if (facts.length === 0) return null;
  const { nodes, edges } = graph(facts, names);
  const rows = layers(nodes);
  // A marker in a drawing that is hidden would not show in another.
  const arrow = `arrow-${drawings++}`;
  const height = place(rows) + 2 * MARGIN;
  const routes = edges.map((edge) => ({ ...route(edge, rows), label: cut([...edge.labels].join(", ")) }));
  const extents = [...nodes, ...routes.map(({ x, label }) => ({ x, width: CHARACTER * label.length }))];
  const left = Math.min(...extents.map(({ x, width }) => x - width / 2)) - MARGIN;
  const width = Math.max(...extents.map(({ x, width }) => x + width / 2)) + MARGIN - left;
  
  const picture = svg(
    "svg",
    { viewBox: `${left} ${-MARGIN} ${width} ${height}`, width, height, role: "img", "aria-label": "The individuals and edges" },
    arrowhead(arrow),
    routes.map(({ path }) => svg("path", { d: path, class: "edge", "marker-end": `url(#${arrow})` })),
    nodes.map((node) => nodeView(node, marked)),
    routes.map(({ x, y, label }) => svg("text", { x, y, class: "label" }, label)),
  );
  const isCut = facts.some(({ subject, object }) => [subject, object ?? subject].some((name) => !nodes.some((node) => node.name === name)));
  return html("figure", {}, picture, isCut && html("figcaption", { class: "quiet" }, `The first ${nodes.length} individuals`));
}
