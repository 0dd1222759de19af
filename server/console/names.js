// Full names, and the short ways to show and write them.

const WORD = /^\p{L}[\p{L}\p{N}_-]*$/u;
const KEYWORDS = new Set(["and", "or", "not", "some", "only", "value", "min", "max", "exactly", "inverse", "that", "Self"]);

export const localName = (name) => name.match(/[^#/]+$/)?.[0] ?? name;

/** The classes and properties of a knowledge base, and the individuals that answers have shown. */
export class Names {
  #kinds = new Map();
  #sharers = new Map();

  constructor({ classes = [], properties = [], prefixes = {} } = {}) {
    Object.assign(this, { classes, properties, prefixes });
    for (const name of classes) this.add(name, "class");
    for (const name of properties) this.add(name, "property");
  }

  add(name, kind) {
    if (this.#kinds.has(name)) return;
    this.#kinds.set(name, kind);
    this.#sharers.set(localName(name), (this.#sharers.get(localName(name)) ?? 0) + 1);
  }

  #prefixed(name) {
    const fits = ([, namespace]) => name.startsWith(namespace) && WORD.test(name.slice(namespace.length));
    const [prefix, namespace] = Object.entries(this.prefixes).find(fits) ?? [];
    return namespace && `${prefix}:${name.slice(namespace.length)}`;
  }

  /** Its local name, unless another name has that too. */
  shown(name) {
    return this.#sharers.get(localName(name)) > 1 ? (this.#prefixed(name) ?? name) : localName(name);
  }

  written(name, language) {
    const local = localName(name);
    const isClear = language !== "sparql" && !(this.#sharers.get(local) > 1) && WORD.test(local) && !KEYWORDS.has(local);
    return isClear ? local : (this.#prefixed(name) ?? `<${name}>`);
  }

  /** Those whose local names start with `text`, and then those that hold it. */
  matching(text) {
    const place = (name) => localName(name).toLowerCase().indexOf(text.toLowerCase());
    const found = [...this.#kinds].map(([name, kind]) => ({ name, kind, place: place(name) }));
    return [...found.filter(({ place }) => place === 0), ...found.filter(({ place }) => place > 0)];
  }

  /** A query for the instances of a class, or the pairs of a property. */
  queryFor(name, isClass, language) {
    const written = this.written(name, language);
    if (language === "sparql") return isClass ? `SELECT ?x WHERE { ?x a ${written} }` : `SELECT ?x ?y WHERE { ?x ${written} ?y }`;
    return isClass ? `${written}(?x)` : `${written}(?x, ?y)`;
  }
}
