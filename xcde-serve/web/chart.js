// Hits by document and by facet. Each bar is a link that narrows the search to it.

/** @import {Corpus, Facet, Pairs, Results, Tally} from "./api.js" */
/** @import {Child} from "./dom.js" */
import { button, collator, counted, fill, h, number, switcher } from "./dom.js";
import * as state from "./state.js";

/**
 * @typedef {Tally & {label: string}} Labelled
 * @typedef {Labelled & {size: number}} Bar Its size is its hits, or their rate.
 */

/** A chart starts with this many rows, so that the hits below it stay in view. */
const FOLDED_ROWS = 5;
/** Unfolded it has at most this many, however large the corpus. */
const MOST_ROWS = 500;
/** Up to this many periods stand side by side as columns. */
const MOST_COLUMNS = 14;
/** A rate is the hits in this many words. */
const RATE_WORDS = 10_000;
/** The values of `per`, and their labels. @type {Pairs} */
const SCALES = [
  ["", "Hits"],
  ["words", `Per ${number(RATE_WORDS)} words`],
];

/** @param {Corpus} corpus @param {Results} results */
export function charts(corpus, results) {
  return [byDocument(corpus, results), byFacet(corpus, results)];
}

/** @param {Corpus} corpus @param {Results} results */
function byDocument(corpus, results) {
  const tallies = results.documents.map(({ id, hits }) => {
    const entry = corpus.byId.get(id);
    return { value: id, label: entry?.title ?? id, hits, words: entry?.words ?? 0 };
  });
  /** @param {string} per */
  const choose = (per) => state.adjust(state.changed({ per: per || null }));
  const scale = switcher("Scale", SCALES, state.param("per") ?? "", choose);
  return frame("Hits by document", "By document", scale, rows(largestFirst(tallies), "doc"));
}

/** Nothing, if no facet has hits. @param {Corpus} corpus @param {Results} results */
function byFacet(corpus, results) {
  const facets = corpus.facets.filter(({ name }) => results.facets[name]?.some(({ hits }) => hits > 0));
  const facet =
    facets.find(({ name }) => name === state.param("by")) ??
    facets.find(({ chronological }) => chronological) ??
    facets[0];
  if (!facet) return null;

  /** @type {Pairs} */
  const options = facets.map(({ name, label }) => [name, label]);
  /** @param {string} by */
  const choose = (by) => state.adjust(state.changed({ by }));
  const chooser = facets.length > 1 && switcher("Facet", options, facet.name, choose);
  return frame("Hits by facet", `By ${facet.label}`, chooser, facetBars(facet, results.facets[facet.name] ?? []));
}

/** @param {string} name For screen readers. @param {string} title @param {Child} tool @param {Child} bars */
function frame(name, title, tool, bars) {
  const header = h("header", {}, h("h2", {}, title), tool);
  return h("section", { class: "chart", "aria-label": name }, header, bars);
}

/** @param {Facet} facet @param {Tally[]} tallies */
function facetBars(facet, tallies) {
  const key = `facet.${facet.name}`;
  const labelled = tallies.map((tally) => ({ ...tally, label: tally.value }));
  if (!facet.chronological) return rows(largestFirst(labelled), key);
  // A period with no hits keeps its place.
  const periods = labelled.map(withSize).sort((a, b) => collator.compare(a.label, b.label));
  return periods.length <= MOST_COLUMNS ? columns(periods, key) : rows(periods, key);
}

/** @param {Labelled} tally @returns {Bar} */
function withSize(tally) {
  const isRate = state.param("per") === "words";
  const size = isRate ? (tally.hits * RATE_WORDS) / Math.max(tally.words, 1) : tally.hits;
  return { ...tally, size };
}

/** Only those with hits. @param {Labelled[]} tallies */
function largestFirst(tallies) {
  const bars = tallies.filter(({ hits }) => hits > 0).map(withSize);
  return bars.sort((a, b) => b.size - a.size);
}

/** It is never zero, since sizes are divided by it. @param {Bar[]} bars */
function largestSize(bars) {
  return bars.reduce((largest, bar) => Math.max(largest, bar.size), Number.MIN_VALUE);
}

/** @param {Bar[]} bars @param {string} key The parameter that chooses a bar's value. */
function columns(bars, key) {
  const largest = largestSize(bars);
  const items = bars.map((bar) => {
    // There is only room for the first year of a period.
    const [firstYear = ""] = bar.label.split("–");
    return item(bar, firstYear, key, largest);
  });
  return h("div", {}, h("ul", { class: "columns" }, items));
}

/** @param {Bar[]} bars @param {string} key The parameter that chooses a bar's value. */
function rows(bars, key) {
  const chart = h("div");
  const largest = largestSize(bars);
  const unfold = bars.length > MOST_ROWS ? `First ${number(MOST_ROWS)}` : `All ${number(bars.length)}`;
  /** @param {boolean} isFolded */
  const draw = (isFolded) => {
    const shown = bars.slice(0, isFolded ? FOLDED_ROWS : MOST_ROWS);
    const items = shown.map((bar) => item(bar, bar.label, key, largest));
    const toggle = button(isFolded ? unfold : "Fewer", () => draw(!isFolded), { class: "quiet", "data-key": "more" });
    fill(chart, h("ul", { class: "rows" }, items), bars.length > FOLDED_ROWS && toggle);
  };
  draw(true);
  return chart;
}

/** @param {Bar} bar @param {string} caption @param {string} key @param {number} largest */
function item(bar, caption, key, largest) {
  const otherFilters = state.filters().filter(([other]) => other !== key);
  const link = state.link(
    state.refiltered([...otherFilters, [key, bar.value]]),
    { title: `${bar.label}: ${counted(bar.hits, "hit")} in ${counted(bar.words, "word")}` },
    h("bdi", { class: "label" }, caption),
    h("span", { class: "track" }),
    h("span", { class: "count" }, number(bar.size)),
  );
  // The style sheet makes a width or a height of it.
  link.style.setProperty("--share", String(bar.size / largest));
  return h("li", {}, link);
}
