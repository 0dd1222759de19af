// Builds elements. Strings become text nodes, so no name or literal is ever read as markup.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false && value !== undefined) node.setAttribute(name, value === true ? "" : value);
  }
  return show(node, children);
}

/** Replaces the children of `node`. Arrays are flattened, and what is falsy is left out. */
export function show(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

/** An attribute whose value is a function listens for that event. */
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** `kind` is "error", "warning" or "note". */
export const notice = (kind, title, lines = []) =>
  html("div", { class: `notice ${kind}` }, html("strong", {}, title), lines.map((line) => html("div", {}, line)));

export const busy = (text) => html("p", { class: "busy quiet" }, text);

/** Marks the button of `tabs` whose `key` has `value`. */
export function press(tabs, key, value) {
  for (const button of tabs.children) button.setAttribute("aria-pressed", button.dataset[key] === value);
}

export const failure = (error) => notice("error", error.message.replace(/^query:(\d+):(\d+):/, "Line $1, column $2:"));

/** Runs an action of the user's, and shows its failure at the top. */
export const guarded = (action) => async (...given) => {
  try {
    await action(...given);
  } catch (error) {
    show(byId("notices"), failure(error));
  }
};

export const on = (id, event, action) => byId(id).addEventListener(event, guarded(action));

/** Fills `target` with what `view` makes, unless it has been filled again meanwhile. */
export async function fill(target, waiting, view) {
  const mark = busy(waiting);
  show(target, mark);
  const content = await view().catch(failure);
  if (mark.isConnected) show(target, content);
}

/** A view of each of `items`, of which only the first `size` are made until more are asked for. */
export function paged(items, view, size = 200) {
  const rest = items.slice(size);
  const click = ({ target }) => target.replaceWith(...paged(rest, view, size).flat(Infinity).filter(Boolean));
  return [items.slice(0, size).map((item) => view(item)), rest.length > 0 && html("button", { class: "plain more", click }, `${rest.length.toLocaleString("en")} more…`)];
}
