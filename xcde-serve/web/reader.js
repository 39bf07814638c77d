// Reading a document. Pieces are fetched as the reader nears either end of what is there.

/** @import {Corpus, Pairs} from "./api.js" */
/** @import {Laid} from "./passage.js" */
import { Latest, address } from "./api.js";
import { button, byId, control, failure, fill, h } from "./dom.js";
import { byline } from "./library.js";
import { join, layOut } from "./passage.js";
import * as state from "./state.js";

export class Reader {
  #text = h("div");
  #place = h("input", {
    type: "range",
    min: "0",
    "aria-label": "Place in the document",
    onchange: (event) => this.#jump(control(event).value),
  });
  #edges = {
    before: { request: new Latest(), box: h("div", { class: "edge" }) },
    after: { request: new Latest(), box: h("div", { class: "edge" }) },
  };
  #observer = new IntersectionObserver((entries) => entries.at(-1)?.isIntersecting && this.#extend("after"), {
    rootMargin: "100% 0px",
  });
  /** What the address asked for, and the parameters of every piece. */
  #key = "";
  /** @type {Pairs} */
  #pairs = [];
  /** @type {{laid: Laid, first: number, last: number, pieces: number} | null} */
  #shown = null;
  /** Where each piece starts in the text. @type {Map<number, HTMLElement>} */
  #starts = new Map();

  /** @param {Corpus} corpus */
  constructor(corpus) {
    this.corpus = corpus;
    addEventListener("scrollend", () => this.#track());
  }

  close() {
    for (const { request } of Object.values(this.#edges)) request.cancel();
    this.#observer.disconnect();
    this.#starts.clear();
    [this.#key, this.#shown] = ["", null];
    for (const part of [this.#text, this.#edges.before.box, this.#edges.after.box]) fill(part);
  }

  async show() {
    if (this.#key === location.search) return;
    this.close();
    const id = state.param("read") ?? "";
    const entry = this.corpus.byId.get(id);
    this.#key = location.search;
    this.#pairs = [
      ["doc", id],
      ...[...new URLSearchParams(location.search)].filter(([key]) => key === "start" || key === "end"),
    ];
    document.title = `${entry?.title ?? id} · ${this.corpus.name}`;
    const header = button(
      "Header",
      () => {
        header.setAttribute("aria-pressed", String(this.#text.classList.toggle("with-header")));
        if (this.#shown?.first === 0) scrollTo(0, 0);
        else this.#jump("0");
      },
      { "aria-pressed": String(this.#text.classList.contains("with-header")) },
    );
    const heading = h("h2", { tabindex: "-1" }, h("bdi", {}, entry?.title ?? id), entry && byline(this.corpus, entry));
    fill(
      byId("reader"),
      h(
        "header",
        { class: "tools" },
        state.link(
          state.without(state.READER),
          { class: "button" },
          state.question().length > 0 ? "← Hits" : "← Documents",
        ),
        heading,
        this.#place,
        this.corpus.parts.includes("header") && header,
        h("a", { class: "button", href: address("original", [["doc", id]]), download: true }, "Download XML"),
      ),
      this.#edges.before.box,
      this.#text,
      this.#edges.after.box,
    );
    heading.focus({ preventScroll: true });
    await this.#open();
  }

  async #open() {
    const wanted = state.param("piece");
    await this.#fetch(
      "after",
      wanted,
      () => this.#open(),
      (laid, piece, pieces) => {
        this.#shown = { laid, first: piece, last: piece, pieces };
        Object.assign(this.#place, { max: pieces - 1, value: piece, hidden: pieces < 2 });
        fill(this.#text, laid.root);
      },
    );
    // A hit near the start of its piece would have nothing before it.
    if (wanted === null && this.#text.querySelector("mark")) await this.#extend("before");
    const mark = this.#text.querySelector("mark");
    if (mark) mark.scrollIntoView({ block: "center" });
    else scrollTo(0, 0);
  }

  /** @param {"before" | "after"} side */
  async #extend(side) {
    const shown = this.#shown;
    const piece = shown && (side === "before" ? shown.first - 1 : shown.last + 1);
    if (!shown || piece === null || piece < 0 || piece >= shown.pieces) return;
    await this.#fetch(
      side,
      String(piece),
      () => this.#extend(side),
      (laid) => {
        if (side === "after") {
          Object.assign(shown, { laid: join(shown.laid, laid), last: piece });
        } else {
          const fromBottom = document.documentElement.scrollHeight - scrollY;
          Object.assign(shown, { laid: join(laid, shown.laid), first: piece });
          fill(this.#text, laid.root);
          scrollTo(0, document.documentElement.scrollHeight - fromBottom);
        }
      },
    );
  }

  /**
   * @param {"before" | "after"} side
   * @param {string | null} number
   * @param {() => void} retry
   * @param {(laid: Laid, piece: number, pieces: number) => void} place
   */
  async #fetch(side, number, retry, place) {
    const { request, box } = this.#edges[side];
    if (side === "after") {
      this.#observer.disconnect();
      fill(box, h("p", { class: "working" }, "Loading…"));
    }
    await request.get(
      "piece",
      number === null ? this.#pairs : [...this.#pairs, ["piece", number]],
      ({ passage, piece, pieces }) => {
        const laid = layOut(passage);
        const start = h("a");
        laid.opening.at(-1)?.prepend(start);
        this.#starts.set(piece, start);
        place(laid, piece, pieces);
        const { first = 0, last = 0 } = this.#shown ?? {};
        fill(this.#edges.before.box, first > 0 && button("Earlier text", () => this.#extend("before")));
        if (side === "after") {
          fill(
            box,
            last + 1 < pieces
              ? button("Later text", () => this.#extend("after"))
              : h("p", { class: "hint" }, "End of the document"),
          );
          this.#observer.observe(box);
        }
      },
      (error) => fill(box, failure(error, retry)),
    );
  }

  /** @param {string} piece */
  #jump(piece) {
    this.close();
    state.remember(state.changed({ piece }));
    this.#key = location.search;
    this.#open();
  }

  /** Keeps the slider and the address on the piece that is being read. */
  #track() {
    if (!this.#shown || byId("reader").hidden) return;
    const passed = [...this.#starts].filter(([, start]) => start.getBoundingClientRect().top < innerHeight / 2);
    const piece = Math.max(this.#shown.first, ...passed.map(([piece]) => piece));
    if (String(piece) === this.#place.value) return;
    this.#place.value = String(piece);
    state.remember(state.changed({ piece }));
    this.#key = location.search;
  }
}
