// Before any search: the chosen documents, each a way into the reader.

/** @import {Corpus, Entry} from "./api.js" */
import { button, byId, counted, fill, focusKey, h } from "./dom.js";
import * as state from "./state.js";

const STEP = 100;

/** A document's facets as one line. @param {Corpus} corpus @param {Entry} entry */
export function byline(corpus, entry) {
  const values = corpus.facets.flatMap(({ name }) => entry.facets[name] ?? []);
  return h(
    "span",
    { class: "byline" },
    values.flatMap((value, index) => [index > 0 && " · ", h("bdi", {}, value)]),
  );
}

/** @param {Corpus} corpus @param {Entry[]} entries @param {number} [shown] */
export function showLibrary(corpus, entries, shown = STEP) {
  fill(
    byId("status"),
    entries.length > 0 ? "Search above, or open a document to read it." : "No document fits all these choices.",
  );
  fill(byId("actions"));
  const items = entries
    .slice(0, shown)
    .map((entry, index) =>
      h(
        "li",
        {},
        state.link(state.changed({ read: entry.id }), { "data-key": String(index) }, h("bdi", {}, entry.title)),
        byline(corpus, entry),
        h("span", { class: "count" }, counted(entry.words, "word")),
      ),
    );
  const more =
    shown < entries.length &&
    button("More documents", () => {
      showLibrary(corpus, entries, shown + STEP);
      focusKey(byId("results"), String(shown));
    });
  fill(byId("results"), items.length > 0 && h("ul", { class: "library" }, items), more);
}
