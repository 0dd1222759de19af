// The query editor: a text area that completes names.

import { html, show } from "./dom.js";

const MAX_COMPLETIONS = 8;
const MAX_LINES = 16;
const WORD_BEFORE = /(?<![?$<"\p{L}\p{N}_:-])(?:[\p{L}\p{N}_-]*:)?([\p{L}\p{N}_-]*)$/u;

const LABEL_BEFORE = /(?<=^|[\s(,{])'((?:[^'\\\n]|\\.)*)$/;

export class Editor {
  #offers = [];
  #chosen = 0;

  /** `complete(text, limit)` gives `{written, kind}` for each name that fits. */
  constructor(area, list, { complete, run }) {
    Object.assign(this, { area, list, complete, run });
    area.addEventListener("input", () => this.#offer(false));
    area.addEventListener("keydown", (event) => this.#key(event) && event.preventDefault());
    for (const event of ["blur", "click"]) area.addEventListener(event, () => this.#list([]));
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.#list([]);
  }

  /** Selects the word at a line and column, which count from 1. */
  point(line, column) {
    const start = this.text.split("\n").slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, column - 1);
    this.area.focus();
    this.area.setSelectionRange(start, start + this.text.slice(start).match(/^[^\s(),]*/)[0].length);
  }

  #word() {
    const before = this.text.slice(0, this.area.selectionStart).slice(-200);
    return before.match(LABEL_BEFORE) ?? before.match(WORD_BEFORE);
  }

  #offer(isAsked) {
    const word = this.#word();
    const offers = word && (isAsked || word[0]) ? this.complete(word[1], MAX_COMPLETIONS) : [];
    const isTyped = offers.some(({ written }) => written === word[0]);
    this.#list(isTyped && !isAsked ? [] : offers);
  }

  #list(offers, chosen = 0) {
    [this.#offers, this.#chosen] = [offers, chosen];
    this.area.rows = Math.min(Math.max(this.text.split("\n").length, 2), MAX_LINES);
    this.list.hidden = offers.length === 0;
    const item = ({ written, kind }, place) => {
      const mousedown = (event) => (event.preventDefault(), this.#accept(place));
      return html("li", { role: "option", "aria-selected": String(place === chosen), mousedown }, written, html("small", {}, kind));
    };
    show(this.list, offers.map(item));
    if (offers.length === 0) return;
    // The font has one width, so the place of the word follows from its line and column.
    const lines = this.text.slice(0, this.area.selectionStart - this.#word()[0].length).split("\n");
    this.list.style.left = `calc(${lines.at(-1).length}ch - ${this.area.scrollLeft}px)`;
    this.list.style.top = `calc(${lines.length} * var(--line) - ${this.area.scrollTop}px)`;
  }

  #accept(place) {
    const end = this.area.selectionStart;
    this.area.setRangeText(this.#offers[place].written, end - this.#word()[0].length, end, "end");
    this.#list([]);
  }

  /** Whether the key was ours. */
  #key({ key, ctrlKey, metaKey }) {
    const count = this.#offers.length;
    const step = { ArrowDown: 1, ArrowUp: count - 1 }[key];
    if (key === "Enter" && (ctrlKey || metaKey)) (this.#list([]), this.run());
    else if (key === " " && ctrlKey) this.#offer(true);
    else if (count === 0) return false;
    else if (key === "Enter" || key === "Tab") this.#accept(this.#chosen);
    else if (step !== undefined) this.#list(this.#offers, (this.#chosen + step) % count);
    else if (key === "Escape") this.#list([]);
    else return (["ArrowLeft", "ArrowRight", "Home", "End"].includes(key) && this.#list([]), false);
    return true;
  }
}
