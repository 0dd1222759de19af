// Full names, and the short ways to show and write them.

import { address } from "./address.js";
import { html } from "./dom.js";

const WORD = /^\p{L}[\p{L}\p{N}_-]*$/u;
const KEYWORDS = new Set(["and", "or", "not", "some", "only", "value", "min", "max", "exactly", "inverse", "that", "Self"]);
/** A request for labels has so many names, to stay small. */
const NAMES_AT_ONCE = 1000;

export const localName = (name) => name.match(/[^#/]+$/)?.[0] ?? name;

const count = (counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1);

/** The classes and properties of a knowledge base, and the individuals that have been on show. */
export class Names {
  #kb;
  /** By name: its `kind`, and its label and local name in lower case as `text`. */
  #entries = new Map();
  #labels = new Map();
  #sharers = new Map();
  #labelSharers = new Map();

  constructor(kb, { classes = [], properties = [], prefixes = {}, labels = {} }) {
    this.#kb = kb;
    Object.assign(this, { classes, properties, prefixes });
    this.addLabels(labels);
    for (const name of classes) this.#add(name, "class");
    for (const name of properties) this.#add(name, "property");
  }

  #add(name, kind) {
    if (this.#entries.has(name)) return;
    this.#entries.set(name, { kind, text: `${this.#labels.get(name) ?? ""}\n${localName(name)}`.trimStart().toLowerCase() });
    count(this.#sharers, localName(name));
  }

  addLabels(labels) {
    for (const [name, label] of Object.entries(labels)) {
      if (!this.#labels.has(name)) count(this.#labelSharers, label);
      this.#labels.set(name, label);
    }
  }

  /** Takes the names among `terms` for individuals, unless they are known, and fetches their labels. */
  async learn(terms) {
    const isNew = (term) => typeof term === "string" && !term.startsWith("_:") && !this.#entries.has(term);
    const names = [...new Set(terms.filter(isNew))];
    for (let start = 0; start < names.length; start += NAMES_AT_ONCE) {
      // Without labels, there are still the local names.
      this.addLabels(await this.#kb.labels(names.slice(start, start + NAMES_AT_ONCE)).catch(() => ({})));
    }
    for (const name of names) this.#add(name, "individual");
  }

  #prefixed(name) {
    const fits = ([, namespace]) => name.startsWith(namespace) && WORD.test(name.slice(namespace.length));
    const [prefix, namespace] = Object.entries(this.prefixes).find(fits) ?? [];
    return namespace && `${prefix}:${name.slice(namespace.length)}`;
  }

  /** Its label or else its local name, with more where another name has that too. */
  shown(name) {
    const short = this.#sharers.get(localName(name)) > 1 ? (this.#prefixed(name) ?? name) : localName(name);
    const label = this.#labels.get(name);
    return label === undefined ? short : this.#labelSharers.get(label) > 1 ? `${label} (${short})` : label;
  }

  address(name) {
    return address(this.#kb.name, { name });
  }

  /** A link to its page. */
  link(name, kind = "") {
    return html("a", { class: `name ${kind}`, href: this.address(name), title: name }, this.shown(name));
  }

  written(name, language) {
    const [local, label] = [localName(name), this.#labels.get(name)];
    if (language === "sparql") return this.#prefixed(name) ?? `<${name}>`;
    if (label !== local && this.#labelSharers.get(label) === 1 && !label.includes("\n")) return `'${label.replace(/['\\]/g, "\\$&")}'`;
    return !(this.#sharers.get(local) > 1) && WORD.test(local) && !KEYWORDS.has(local) ? local : (this.#prefixed(name) ?? `<${name}>`);
  }

  /** The first `limit` whose labels or local names hold `text`: those that start with it, and the shortest, first. */
  matching(text, limit) {
    const [wanted, found] = [text.toLowerCase(), []];
    for (const [name, entry] of this.#entries) {
      if (entry.text.includes(wanted)) found.push({ name, kind: entry.kind, rank: entry.text.length + (entry.text.startsWith(wanted) ? 0 : 1e6) });
    }
    return found.sort((one, other) => one.rank - other.rank).slice(0, limit);
  }

  /** A query for the instances of a class, or the pairs of a property. */
  queryFor(name, isClass, language) {
    const written = this.written(name, language);
    if (language === "sparql") return isClass ? `SELECT ?x WHERE { ?x a ${written} }` : `SELECT ?x ?y WHERE { ?x ${written} ?y }`;
    return isClass ? `${written}(?x)` : `${written}(?x, ?y)`;
  }
}
