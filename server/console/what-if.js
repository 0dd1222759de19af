// The panel for assumptions.

import { byId } from "./dom.js";

const DOCUMENT = /^\s*(<[?!]|<[\w:]+[\s>]|Prefix\s*[(:]|Ontology\s*[(:])/;

export function toggleWhatIf(isOpen = byId("what-if").hidden) {
  byId("what-if").hidden = !isOpen;
  byId("suppose").setAttribute("aria-expanded", isOpen);
}

/** What the panel says, if it is open. Turtle gets `prefixes` on its first line, so that line numbers stay. */
export function assumptions(prefixes) {
  const declarations = Object.entries(prefixes).map(([prefix, namespace]) => `@prefix ${prefix}: <${namespace}> . `).join("");
  const documents = (id) => {
    const text = byId("what-if").hidden ? "" : byId(id).value;
    return text.trim() ? [DOCUMENT.test(text) ? text : declarations + text] : [];
  };
  return { assume: documents("assume"), without: documents("without") };
}

export const wantsDifference = () => !byId("what-if").hidden && byId("diff").checked;
