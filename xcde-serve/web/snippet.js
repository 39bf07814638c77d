// The panel that opens under a hit: its context as text or as XML.

/** @import {Corpus, Hit, Pairs, Routes} from "./api.js" */
import { Latest, address } from "./api.js";
import { button, counted, failure, fill, h, number, switcher } from "./dom.js";
import { layOut } from "./passage.js";
import * as state from "./state.js";

/** Words on each side. */
const WIDTHS = [10, 25, 50, 100, 250, 500, 1000, 2000];
const WIDTH = 50;

/** The writer escapes `<` and `>` wherever they are not markup, so this split is exact enough to colour. @param {string} xml */
function coloured(xml) {
  const pieces = xml.trimEnd().split(/(<[^<>]*>)/);
  return h(
    "pre",
    { dir: "ltr", tabindex: "0" },
    pieces.map((piece, index) =>
      index % 2 === 1
        ? h("span", { class: "tag" }, piece)
        : pieces[index - 1] === "<xml_hit>"
          ? h("mark", {}, piece)
          : piece,
    ),
  );
}

export class Snippet {
  #request = new Latest();
  #tools = h("div", { class: "tools" });
  #body = h("div");
  #panel = h("div", { class: "snippet" }, this.#tools, this.#body);
  #key = "";
  /** @type {Routes["snippet"] | null} */
  #answer = null;

  /** @param {Corpus} corpus */
  constructor(corpus) {
    this.widths = WIDTHS.filter((width) => width <= corpus.limits.context);
  }

  /** With no hit, it closes. @param {Hit} [hit] @param {HTMLElement} [line] */
  async show(hit, line) {
    if (!hit?.start || !hit.end || !line) return this.#panel.remove();
    if (line.nextSibling !== this.#panel) {
      fill(this.#body, h("p", { class: "working" }, "Loading…"));
      line.after(this.#panel);
    }
    const width = this.widths.find((width) => width === state.whole("context", WIDTH)) ?? WIDTH;
    const [isXml, at] = [state.param("view") === "xml", this.widths.indexOf(width)];
    /** @param {string} label @param {number | undefined} context */
    const resize = (label, context) =>
      button(label, () => context && state.adjust(state.changed({ context })), { "aria-disabled": String(!context) });
    fill(
      this.#tools,
      switcher(
        "Form",
        [
          ["", "Text"],
          ["xml", "XML"],
        ],
        isXml ? "xml" : "",
        (view) => state.adjust(state.changed({ view: view || null })),
      ),
      resize("Narrower", this.widths[at - 1]),
      resize("Wider", this.widths[at + 1]),
      h("span", { class: "hint" }, `${counted(width, "word")} each side`),
      state.link(
        state.changed({ read: hit.document, start: hit.start, end: hit.end }),
        { class: "button", "data-key": "read" },
        "Read on",
      ),
      h("a", { class: "button", href: address("original", [["doc", hit.document]]), download: true }, "Download XML"),
    );
    /** @type {Pairs} */
    const pairs = [
      ["doc", hit.document],
      ["start", hit.start],
      ["end", hit.end],
      ["context", String(width)],
    ];
    if (state.href(pairs) === this.#key) return this.#draw();
    [this.#key, this.#answer] = [state.href(pairs), null];
    await this.#request.get(
      "snippet",
      pairs,
      (answer) => {
        this.#answer = answer;
        this.#draw();
      },
      (error) => {
        this.#key = "";
        fill(
          this.#body,
          failure(error, () => this.show(hit, line)),
        );
      },
    );
  }

  #draw() {
    if (!this.#answer) return;
    const { xml, passage, line, path, cut } = this.#answer;
    fill(
      this.#body,
      state.param("view") === "xml" ? coloured(xml) : layOut(passage).root,
      h(
        "p",
        { class: "hint" },
        `Line ${number(line)} · `,
        h("code", {}, path),
        cut && " · Only the start of this long hit is shown.",
      ),
    );
  }
}
