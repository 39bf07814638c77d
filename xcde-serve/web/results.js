// The concordance: a page of hits under their documents, with the total and the charts.

/** @import {Corpus, Hit, Pairs, Results} from "./api.js" */
import { Latest, address } from "./api.js";
import { charts } from "./chart.js";
import { byId, commandLine, counted, failure, fill, h, number } from "./dom.js";
import { byline } from "./library.js";
import { Snippet } from "./snippet.js";
import * as state from "./state.js";

const PAGE = 50;
const RIGHT_TO_LEFT =
  /[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}\p{sc=Adlam}\p{sc=Samaritan}\p{sc=Mandaic}]/gu;

/** By most of its letters: a line starts anywhere, so its first letter says little. @param {string} text */
function direction(text) {
  return 2 * (text.match(RIGHT_TO_LEFT)?.length ?? 0) > (text.match(/\p{L}/gu)?.length ?? 0) ? "rtl" : "ltr";
}

export class Concordance {
  #request = new Latest();
  #snippet;
  #charts = h("div", { class: "charts" });
  /** The request that is shown or awaited, and the same without its page. */
  #key = "";
  #search = "";
  /** @type {Results | null} */
  #results = null;
  /** By their number among all hits. @type {Map<number, {hit: Hit, line: HTMLElement}>} */
  #lines = new Map();

  /** @param {Corpus} corpus */
  constructor(corpus) {
    this.corpus = corpus;
    this.#snippet = new Snippet(corpus);
  }

  forget() {
    this.#request.cancel();
    this.#key = this.#search = "";
    byId("results").removeAttribute("aria-busy");
  }

  /** @param {boolean} isReturning From the reader. */
  async show(isReturning) {
    const search = [...state.question(), ...state.filters()];
    const offset = (Math.max(state.whole("page", 1), 1) - 1) * PAGE;
    /** @type {Pairs} */
    const pairs = [...search, ["offset", String(offset)], ["limit", String(PAGE)]];
    if (state.href(pairs) !== this.#key) {
      const isTurning = state.href(search) === this.#search;
      [this.#key, this.#search, this.#results] = [state.href(pairs), state.href(search), null];
      fill(byId("status"), h("span", { class: "working" }, "Searching…"));
      byId("results").setAttribute("aria-busy", "true");
      await this.#request.get(
        "search",
        pairs,
        (results) => this.#draw(results, search, isTurning),
        (error) => {
          this.forget();
          fill(byId("status"), "The search did not work.");
          fill(byId("actions"));
          fill(
            byId("results"),
            failure(error, () => this.show(false)),
          );
        },
      );
    }
    if (!this.#results) return;
    if (this.#results.searched > 1 && this.#results.hits[0]?.start)
      fill(this.#charts, charts(this.corpus, this.#results));
    else fill(this.#charts);
    const open = this.#lines.get(state.whole("hit", 0));
    for (const { line } of this.#lines.values()) line.setAttribute("aria-expanded", String(line === open?.line));
    if (isReturning) open?.line.focus();
    await this.#snippet.show(open?.hit, open?.line);
  }

  /** @param {Results} results @param {Pairs} search @param {boolean} isTurning Only the page has changed. */
  #draw(results, search, isTurning) {
    const { total, offset, hits, documents, searched, near, command } = results;
    const noun = hits[0] && !hits[0].start ? "value" : "hit";
    const where =
      searched > 1 ? ` in ${total > 0 ? `${number(documents.length)} of ` : ""}${counted(searched, "document")}` : "";
    this.#results = results;
    this.#lines.clear();
    byId("results").removeAttribute("aria-busy");
    fill(
      byId("status"),
      h("strong", {}, total > 0 ? counted(total, noun) : "No hits"),
      where,
      near !== null && `, within ${counted(near, "word")}`,
    );
    const download =
      total > this.corpus.limits.export
        ? h("span", { class: "hint" }, "Too many to export")
        : h("a", { class: "button", href: address("export", search), download: true }, "Export CSV");
    fill(byId("actions"), total > 0 && download);
    const advice =
      searched === 0
        ? "No document fits all the choices under Documents."
        : total > 0
          ? "There are no hits on this page."
          : `Nothing was found. Try ${state.param("q") ? "fewer words, or the start of a word followed by *" : "fewer conditions"}${state.filters().length > 0 ? ", or use all documents" : ""}.`;
    const list = hits.length > 0 ? this.#list(results) : h("p", { class: "notice" }, advice);
    const footer =
      command !== null &&
      h("details", { class: "equivalent" }, h("summary", {}, "The same on the command line"), commandLine(command));
    fill(byId("results"), this.#charts, list, total > hits.length && pager(offset, total), footer);
    if (isTurning) {
      list.scrollIntoView();
      this.#lines.get(offset + 1)?.line.focus({ preventScroll: true });
    }
  }

  /** @param {Results} results */
  #list({ hits, offset, documents }) {
    const list = h("div", {
      class: "concordance",
      onkeydown: (event) => this.#move(/** @type {KeyboardEvent} */ (event)),
    });
    let group = h("ol");
    hits.forEach((hit, index) => {
      if (hit.document !== hits[index - 1]?.document) {
        const entry = this.corpus.byId.get(hit.document);
        const count = documents.find(({ id }) => id === hit.document)?.hits ?? 0;
        group = h("ol");
        list.append(
          h(
            "h2",
            {},
            h("bdi", {}, entry?.title ?? hit.document),
            entry && byline(this.corpus, entry),
            hit.start && h("span", { class: "count" }, counted(count, "hit")),
          ),
          group,
        );
      }
      group.append(
        h(
          "li",
          {},
          hit.start
            ? this.#line(hit, offset + index + 1)
            : h("p", { class: "value", dir: "auto" }, hit.match || "(empty)"),
        ),
      );
    });
    return list;
  }

  /** @param {Hit} hit @param {number} ordinal */
  #line(hit, ordinal) {
    const { left, match, right } = hit;
    const toggle = () =>
      state.adjust(state.changed({ hit: state.whole("hit", 0) === ordinal ? null : ordinal, context: null }));
    const line = h(
      "button",
      { type: "button", class: "line", onclick: toggle },
      h("span", { class: "count" }, number(ordinal)),
      h(
        "span",
        { class: left || right ? "kwic" : "kwic alone", dir: direction(left + match + right) },
        h("span", { class: "left" }, h("span", {}, left)),
        h("span", { class: "right" }, h("mark", {}, match || "∅"), right),
      ),
    );
    this.#lines.set(ordinal, { hit, line });
    return line;
  }

  /** @param {KeyboardEvent} event */
  #move(event) {
    const lines = [...this.#lines.values()].map(({ line }) => line);
    const at = lines.findIndex((line) => line === event.target);
    if (event.key === "Escape") {
      this.#lines.get(state.whole("hit", 0))?.line.focus();
      state.adjust(state.without(["hit", "context"]));
    } else if (at >= 0 && (event.key === "ArrowDown" || event.key === "ArrowUp")) {
      event.preventDefault();
      lines[at + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
    }
  }
}

/** @param {number} offset @param {number} total */
function pager(offset, total) {
  const [page, pages] = [offset / PAGE + 1, Math.ceil(total / PAGE)];
  /** @param {string} label @param {number} to @param {boolean} isPossible */
  const step = (label, to, isPossible) =>
    isPossible
      ? state.link(state.changed({ page: to > 1 ? to : null, hit: null, context: null }), { class: "button" }, label)
      : h("span", { class: "button", "aria-disabled": "true" }, label);
  return h(
    "nav",
    { class: "pager", "aria-label": "Pages" },
    step("First", 1, page > 1),
    step("Previous", Math.min(page - 1, pages), page > 1),
    h("span", {}, `Page ${number(page)} of ${number(pages)}`),
    step("Next", page + 1, page < pages),
    step("Last", pages, page < pages),
  );
}
