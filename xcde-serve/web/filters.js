// Choosing documents: by each facet, and one by one.

/** @import {Corpus, Entry, Pairs} from "./api.js" */
import { button, byId, control, fill, h, number } from "./dom.js";
import * as state from "./state.js";

/** A longer list starts folded, and gets a box to narrow it. */
const FOLDED = 6;
const SHORT = 12;
const MOST = 300;

/** @typedef {{key: string, label: string, ordered: boolean, values: (entry: Entry) => string[]}} Group */

/** @param {string} text */
function fold(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

/** The values that the address chooses in a group. @param {Group} group */
function ticked(group) {
  return new Set(
    state
      .filters()
      .filter(([key]) => key === group.key)
      .map(([, value]) => value),
  );
}

export const collator = new Intl.Collator(undefined, { numeric: true });

export class Filters {
  /** The groups that are unfolded, with the text in their boxes. @type {Map<string, string>} */
  #unfolded = new Map();

  /** @param {Corpus} corpus */
  constructor(corpus) {
    this.corpus = corpus;
    /** @type {Group[]} */
    this.groups = corpus.facets.map(({ name, label, chronological }) => ({
      key: `facet.${name}`,
      label,
      ordered: chronological,
      values: (entry) => entry.facets[name] ?? [],
    }));
    this.groups.push({ key: "doc", label: "Title", ordered: false, values: (entry) => [entry.id] });
    const panel = /** @type {HTMLDetailsElement} */ (byId("filters"));
    const wide = matchMedia("(width > 56rem)");
    panel.hidden = corpus.documents.length < 2;
    panel.open = wide.matches;
    wide.addEventListener("change", () => (panel.open = wide.matches));
  }

  /** The documents that pass the choices in all groups but one. @param {Group} [except] */
  #passing(except) {
    let entries = this.corpus.documents;
    for (const group of this.groups) {
      const wanted = ticked(group);
      if (group !== except && wanted.size > 0)
        entries = entries.filter((entry) => group.values(entry).some((value) => wanted.has(value)));
    }
    return entries;
  }

  /** @returns {Entry[]} The chosen documents. */
  draw() {
    const [chosen, total, isNarrowed] = [this.#passing(), this.corpus.documents.length, state.filters().length > 0];
    byId("chosen").textContent = isNarrowed ? `${number(chosen.length)} of ${number(total)}` : `all ${number(total)}`;
    const clear = isNarrowed && state.link(state.refiltered([]), { class: "clear" }, "Use all documents");
    fill(
      byId("filter-groups"),
      clear,
      this.groups.map((group) => this.#group(group)),
    );
    return chosen;
  }

  /** @param {Group} group */
  #group(group) {
    const checked = ticked(group);
    const counts = new Map([...checked].map((value) => [value, 0]));
    for (const value of this.#passing(group).flatMap(group.values)) counts.set(value, (counts.get(value) ?? 0) + 1);
    if (counts.size === 0) return null;
    const choices = [...counts].map(([value, count]) => ({
      value,
      count,
      label: (group.key === "doc" && this.corpus.byId.get(value)?.title) || value,
    }));
    choices.sort((a, b) => (group.ordered ? 0 : b.count - a.count) || collator.compare(a.label, b.label));

    const list = h("ul");
    const isFolded = choices.length > SHORT && !this.#unfolded.has(group.key);
    const drawList = () => {
      const typed = fold(this.#unfolded.get(group.key) ?? "");
      const matching = typed ? choices.filter(({ label }) => fold(label).includes(typed)) : choices;
      const shown = matching.filter(({ value }, index) => index < (isFolded ? FOLDED : MOST) || checked.has(value));
      fill(
        list,
        shown.map(({ value, count, label }) =>
          h(
            "li",
            {},
            h(
              "label",
              { title: label },
              h("input", {
                type: "checkbox",
                checked: checked.has(value),
                "data-key": `${group.key}=${value}`,
                onchange: () => toggle(group.key, value),
              }),
              h("bdi", {}, label),
              group.key !== "doc" && h("span", { class: "count" }, number(count)),
            ),
          ),
        ),
        !isFolded && shown.length < matching.length && h("li", { class: "hint" }, "Type above to find the others."),
      );
    };
    drawList();
    const box =
      this.#unfolded.has(group.key) &&
      h("input", {
        type: "search",
        dir: "auto",
        value: this.#unfolded.get(group.key) ?? "",
        placeholder: "Find",
        "aria-label": `Find in ${group.label}`,
        oninput: (event) => {
          this.#unfolded.set(group.key, control(event).value);
          drawList();
        },
      });
    const more =
      (isFolded || box) &&
      button(
        isFolded ? `All ${number(choices.length)}` : "Fewer",
        () => {
          if (!this.#unfolded.delete(group.key)) this.#unfolded.set(group.key, "");
          this.draw();
        },
        { class: "quiet", "data-key": group.key },
      );
    return h("fieldset", {}, h("legend", {}, group.label), box, list, more);
  }
}

/** @param {string} key @param {string} value */
function toggle(key, value) {
  const others = state.filters().filter((pair) => pair[0] !== key || pair[1] !== value);
  state.go(state.refiltered(others.length < state.filters().length ? others : [...others, [key, value]]));
}
