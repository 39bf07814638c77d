// Choosing documents: by each facet, and one by one. Each of those is a `Group`, with a `Checkbox` for
// each value. A document must have one of the ticked values in every group that has any.

/** @import {Corpus, Entry} from "./api.js" */
import { button, byId, collator, control, fill, h, number } from "./dom.js";
import * as state from "./state.js";

/**
 * @typedef {object} Group
 * @property {string} key Its parameter in the address.
 * @property {string} label
 * @property {boolean} isChronological Then its values are in their own order, and not the commonest first.
 * @property {(entry: Entry) => string[]} values
 */
/** @typedef {{value: string, label: string, documents: number, isTicked: boolean}} Checkbox */

/** A longer list starts folded, and unfolded gets a box to narrow it. */
const LONGEST_WHOLE = 12;
/** A folded list shows this many values, so that the groups below it stay in view. */
const SHOWN_FOLDED = 6;
/** An unfolded one shows this many, however large the corpus. */
const SHOWN_UNFOLDED = 300;
/** Where search.css puts the panel beside the results. Elsewhere it is above them, and starts closed. */
const WIDE_SCREEN = "(width > 56rem)";
/**
 * The marks that a reader takes for accents: the general ones, Hebrew points, and the vowel marks of Arabic and Syriac.
 * Others, such as Indic vowel signs and kana voicing, are parts of letters.
 */
const ACCENTS = /(?=\p{M})(?:[\u0300-\u08ff]|[\u1ab0-\u1aff]|[\u1dc0-\u1dff])/gu;

/** The group that has each document as a value. @type {Group} */
const TITLES = { key: "doc", label: "Title", isChronological: false, values: (entry) => [entry.id] };

export class Filters {
  /** The keys of the groups that are unfolded, with the text in their boxes. @type {Map<string, string>} */
  #unfolded = new Map();

  /** @param {Corpus} corpus */
  constructor(corpus) {
    this.corpus = corpus;
    /** @type {Group[]} */
    this.groups = corpus.facets.map(({ name, label, chronological }) => ({
      key: `facet.${name}`,
      label,
      isChronological: chronological,
      values: (entry) => entry.facets[name] ?? [],
    }));
    this.groups.push(TITLES);

    const panel = /** @type {HTMLDetailsElement} */ (byId("filters"));
    panel.hidden = corpus.documents.length < 2;
    const wide = matchMedia(WIDE_SCREEN);
    const fitScreen = () => {
      panel.open = wide.matches;
    };
    fitScreen();
    wide.addEventListener("change", fitScreen);
  }

  /** @returns {Entry[]} The chosen documents. */
  draw() {
    const chosen = this.#passing();
    const total = number(this.corpus.documents.length);
    const isNarrowed = state.filters().length > 0;
    byId("chosen").textContent = isNarrowed ? `${number(chosen.length)} of ${total}` : `all ${total}`;
    const clear = isNarrowed && state.link(state.refiltered([]), { class: "clear" }, "Use all documents");
    const fieldsets = this.groups.map((group) => this.#fieldset(group));
    fill(byId("filter-groups"), clear, fieldsets);
    return chosen;
  }

  /** The documents that pass the choices in all groups, or in all but one. @param {Group} [except] */
  #passing(except) {
    let entries = this.corpus.documents;
    for (const group of this.groups) {
      const wanted = ticked(group);
      if (group === except || wanted.size === 0) continue;
      entries = entries.filter((entry) => group.values(entry).some((value) => wanted.has(value)));
    }
    return entries;
  }

  /** The values among the documents that the other groups let through. @param {Group} group */
  #checkboxes(group) {
    const tickedValues = ticked(group);
    /** @type {Map<string, number>} */
    const counts = new Map();
    // A ticked value is there even if no document has it, so that it can be unticked.
    for (const value of tickedValues) counts.set(value, 0);
    for (const value of this.#passing(group).flatMap(group.values)) {
      counts.set(value, (counts.get(value) ?? 0) + 1);
    }

    /** @type {Checkbox[]} */
    const checkboxes = [];
    for (const [value, documents] of counts) {
      const title = group === TITLES ? this.corpus.byId.get(value)?.title : undefined;
      checkboxes.push({ value, label: title || value, documents, isTicked: tickedValues.has(value) });
    }
    return checkboxes.sort((a, b) => {
      if (!group.isChronological && a.documents !== b.documents) return b.documents - a.documents;
      return collator.compare(a.label, b.label);
    });
  }

  /** @param {Group} group */
  #fieldset(group) {
    const checkboxes = this.#checkboxes(group);
    if (checkboxes.length === 0) return null;
    const isUnfolded = this.#unfolded.has(group.key);
    const isFolded = !isUnfolded && checkboxes.length > LONGEST_WHOLE;

    const list = h("ul");
    const drawList = () => fill(list, items(group, checkboxes, this.#unfolded.get(group.key) ?? "", isFolded));
    drawList();
    return h(
      "fieldset",
      {},
      h("legend", {}, group.label),
      isUnfolded && this.#findBox(group, drawList),
      list,
      isFolded && this.#foldButton(group, `All ${number(checkboxes.length)}`),
      isUnfolded && this.#foldButton(group, "Fewer"),
    );
  }

  /** @param {Group} group @param {() => void} drawList */
  #findBox(group, drawList) {
    return h("input", {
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
  }

  /** It folds the group, or unfolds it. @param {Group} group @param {string} label */
  #foldButton({ key }, label) {
    const toggleFold = () => {
      if (this.#unfolded.has(key)) {
        this.#unfolded.delete(key);
      } else {
        this.#unfolded.set(key, "");
      }
      this.draw();
    };
    return button(label, toggleFold, { class: "quiet", "data-key": key });
  }
}

/** The values that the address chooses in a group. @param {Group} group */
function ticked(group) {
  const pairs = state.filters().filter(([key]) => key === group.key);
  return new Set(pairs.map(([, value]) => value));
}

/** Without case and accents. It is composed again, or か would be found at the start of が. @param {string} text */
function simplified(text) {
  return text.normalize("NFKD").replace(ACCENTS, "").normalize("NFC").toLowerCase();
}

/**
 * The first of the checkboxes whose labels hold what was typed, and those of the rest that are ticked.
 * @param {Group} group
 * @param {Checkbox[]} checkboxes
 * @param {string} typed
 * @param {boolean} isFolded
 */
function items(group, checkboxes, typed, isFolded) {
  const wanted = simplified(typed);
  const matching = wanted ? checkboxes.filter(({ label }) => simplified(label).includes(wanted)) : checkboxes;
  const limit = isFolded ? SHOWN_FOLDED : SHOWN_UNFOLDED;
  const shown = matching.filter(({ isTicked }, index) => index < limit || isTicked);
  const elements = shown.map((checkbox) => item(group, checkbox));
  if (!isFolded && shown.length < matching.length) {
    elements.push(h("li", { class: "hint" }, "Type above to find the others."));
  }
  return elements;
}

/** @param {Group} group @param {Checkbox} checkbox */
function item(group, { value, label, documents, isTicked }) {
  const input = h("input", {
    type: "checkbox",
    checked: isTicked,
    "data-key": `${group.key}=${value}`,
    onchange: () => toggleValue(group, value),
  });
  const count = group !== TITLES && h("span", { class: "count" }, number(documents));
  return h("li", {}, h("label", { title: label }, input, h("bdi", {}, label), count));
}

/** @param {Group} group @param {string} value */
function toggleValue(group, value) {
  const filters = state.filters().filter(([key, other]) => key !== group.key || other !== value);
  if (!ticked(group).has(value)) filters.push([group.key, value]);
  state.go(state.refiltered(filters));
}
