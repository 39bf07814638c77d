// Hits by document and by facet. Each bar is a link that narrows the search to it.

/** @import {Corpus, Results, Tally} from "./api.js" */
import { button, counted, fill, h, number, switcher } from "./dom.js";
import { collator } from "./filters.js";
import * as state from "./state.js";

const FOLDED = 5;
const MOST = 500;
/** Up to this many periods stand side by side as columns. */
const COLUMNS = 14;
const PER_WORDS = 10_000;

/** @param {(Tally & {label: string})[]} tallies @param {string} key @param {boolean} isOrdered */
function bars(tallies, key, isOrdered) {
  const isRate = state.param("per") === "words";
  const rows = tallies.map((tally) => ({
    ...tally,
    size: isRate ? (tally.hits * PER_WORDS) / Math.max(tally.words, 1) : tally.hits,
  }));
  const kept = isOrdered
    ? rows.sort((a, b) => collator.compare(a.label, b.label))
    : rows.filter((row) => row.hits > 0).sort((a, b) => b.size - a.size);
  const largest = kept.reduce((most, row) => Math.max(most, row.size), Number.MIN_VALUE);
  const asColumns = isOrdered && kept.length <= COLUMNS;
  const others = state.filters().filter((pair) => pair[0] !== key);
  const chart = h("div");
  /** @param {boolean} isFolded */
  const draw = (isFolded) => {
    const items = kept.slice(0, isFolded && !asColumns ? FOLDED : MOST).map(({ label, value, hits, words, size }) => {
      const bar = state.link(
        state.refiltered([...others, [key, value]]),
        { title: `${label}: ${counted(hits, "hit")} in ${counted(words, "word")}` },
        h("bdi", { class: "label" }, asColumns ? (label.split("–")[0] ?? "") : label),
        h("span", { class: "track" }),
        h("span", { class: "count" }, number(size)),
      );
      bar.style.setProperty("--share", String(size / largest));
      return h("li", {}, bar);
    });
    const label = isFolded ? `${kept.length > MOST ? "First" : "All"} ${number(Math.min(kept.length, MOST))}` : "Fewer";
    const more =
      !asColumns &&
      kept.length > FOLDED &&
      button(label, () => draw(!isFolded), { class: "quiet", "data-key": "more" });
    fill(chart, h("ul", { class: asColumns ? "columns" : "rows" }, items), more);
  };
  draw(true);
  return chart;
}

/** @param {Corpus} corpus @param {Results} results */
export function charts(corpus, results) {
  const documents = results.documents.map(({ id, hits }) => {
    const { title = id, words = 0 } = corpus.byId.get(id) ?? {};
    return { value: id, label: title, hits, words };
  });
  const scale = switcher(
    "Scale",
    [
      ["", "Hits"],
      ["words", `Per ${number(PER_WORDS)} words`],
    ],
    state.param("per") ?? "",
    (per) => state.adjust(state.changed({ per: per || null })),
  );
  const facets = corpus.facets.filter(({ name }) => results.facets[name]?.some(({ hits }) => hits > 0));
  const facet =
    facets.find(({ name }) => name === state.param("by")) ??
    facets.find(({ chronological }) => chronological) ??
    facets[0];
  return [
    h(
      "section",
      { class: "chart", "aria-label": "Hits by document" },
      h("header", {}, h("h2", {}, "By document"), scale),
      bars(documents, "doc", false),
    ),
    facet &&
      h(
        "section",
        { class: "chart", "aria-label": "Hits by facet" },
        h(
          "header",
          {},
          h("h2", {}, `By ${facet.label}`),
          facets.length > 1 &&
            switcher(
              "Facet",
              facets.map(({ name, label }) => [name, label]),
              facet.name,
              (by) => state.adjust(state.changed({ by })),
            ),
        ),
        bars(
          (results.facets[facet.name] ?? []).map((tally) => ({ ...tally, label: tally.value })),
          `facet.${facet.name}`,
          facet.chronological,
        ),
      ),
  ];
}
