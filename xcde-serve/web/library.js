// Before any search: the chosen documents, each a way into the reader.

/** @import {Corpus, Entry} from "./api.js" */
import { button, byId, counted, fill, focusKey, h } from "./dom.js";
import * as state from "./state.js";

/** Documents are listed this many at a time, so that a large corpus is as quick to draw as a small one. */
const BATCH = 100;

/** A document's facets as one line. @param {Corpus} corpus @param {Entry} entry */
export function byline(corpus, entry) {
  const line = h("span", { class: "byline" });
  for (const value of corpus.facets.flatMap(({ name }) => entry.facets[name] ?? [])) {
    if (line.hasChildNodes()) line.append(" · ");
    line.append(h("bdi", {}, value));
  }
  return line;
}

/** @param {Corpus} corpus @param {Entry[]} entries @param {number} [shown] */
export function showLibrary(corpus, entries, shown = BATCH) {
  fill(byId("actions"));
  if (entries.length === 0) {
    fill(byId("status"), "No document fits all these choices.");
    fill(byId("results"));
    return;
  }
  fill(byId("status"), "Search above, or open a document to read it.");
  const items = entries.slice(0, shown).map((entry, index) => item(corpus, entry, index));
  const showMore = () => {
    showLibrary(corpus, entries, shown + BATCH);
    const firstNew = String(shown);
    focusKey(byId("results"), firstNew);
  };
  const more = shown < entries.length && button("More documents", showMore);
  fill(byId("results"), h("ul", { class: "library" }, items), more);
}

/** @param {Corpus} corpus @param {Entry} entry @param {number} index */
function item(corpus, entry, index) {
  const link = state.link(state.changed({ read: entry.id }), { "data-key": String(index) }, h("bdi", {}, entry.title));
  const length = h("span", { class: "count" }, counted(entry.words, "word"));
  return h("li", {}, link, byline(corpus, entry), length);
}
