// The panel that opens under a hit: its context as text or as XML.

/** @import {Corpus, Hit, Pairs, Routes} from "./api.js" */
import { Latest, address } from "./api.js";
import { button, counted, downloadLink, failure, fill, h, hint, loading, number, switcher } from "./dom.js";
import { allFoldsToggle } from "./folds.js";
import { layOut } from "./passage.js";
import * as state from "./state.js";

/** Words on each side: the steps of Narrower and Wider, up to the most that the API gives. */
const WIDTHS = [10, 25, 50, 100, 250, 500, 1000, 2000];
/** The API's default too. */
const DEFAULT_WIDTH = 50;
/** The values of `view`, and their labels. @type {Pairs} */
const VIEWS = [
  ["", "Text"],
  ["xml", "XML"],
];

export class Snippet {
  #request = new Latest();
  #tools = h("div", { class: "tools" });
  #body = h("div");
  #panel = h("div", { class: "snippet" }, this.#tools, this.#body);
  /** The request that is shown or awaited. One answer serves both views. */
  #requestKey = "";
  /** @type {Routes["snippet"] | null} */
  #answer = null;

  /** @param {Corpus} corpus */
  constructor(corpus) {
    this.widths = WIDTHS.filter((width) => width <= corpus.limits.context);
  }

  /** With no hit, it closes. @param {Hit} [hit] @param {HTMLElement} [line] */
  async show(hit, line) {
    if (!hit?.start || !hit.end || !line) {
      this.#panel.remove();
      return;
    }
    if (line.nextSibling !== this.#panel) {
      fill(this.#body, loading());
      line.after(this.#panel);
    }
    const asked = state.whole("context", DEFAULT_WIDTH);
    const width = this.widths.includes(asked) ? asked : DEFAULT_WIDTH;
    this.#drawTools(hit, width);

    /** @type {Pairs} */
    const pairs = [
      ["doc", hit.document],
      ["start", hit.start],
      ["end", hit.end],
      ["context", String(width)],
    ];
    if (state.href(pairs) === this.#requestKey) {
      this.#drawBody();
    } else {
      await this.#fetch(pairs, () => this.show(hit, line));
    }
  }

  /** @param {Pairs} pairs @param {() => void} retry */
  async #fetch(pairs, retry) {
    this.#requestKey = state.href(pairs);
    this.#answer = null;
    await this.#request.get(
      "snippet",
      pairs,
      (answer) => {
        this.#answer = answer;
        this.#drawBody();
      },
      (error) => {
        this.#requestKey = "";
        fill(this.#body, failure(error, retry));
      },
    );
  }

  /** @param {Hit} hit @param {number} width */
  #drawTools(hit, width) {
    /** @param {string} view */
    const chooseView = (view) => state.adjust(state.changed({ view: view || null }));
    const step = this.widths.indexOf(width);
    const inReader = state.changed({ read: hit.document, start: hit.start, end: hit.end });
    fill(
      this.#tools,
      switcher("Form", VIEWS, showsXml() ? "xml" : "", chooseView),
      resizer("Narrower", this.widths[step - 1]),
      resizer("Wider", this.widths[step + 1]),
      h("span", { class: "hint" }, `${counted(width, "word")} each side`),
      allFoldsToggle(),
      state.link(inReader, { class: "button", "data-key": "read" }, "Read on"),
      downloadLink("Download XML", address("original", [["doc", hit.document]])),
    );
  }

  #drawBody() {
    if (!this.#answer) return;
    const { xml, passage, line, path, cut } = this.#answer;
    const content = showsXml() ? coloured(xml) : layOut(passage).root;
    const warning = cut && " · Only the start of this long hit is shown.";
    fill(this.#body, content, hint(`Line ${number(line)} · `, h("code", {}, path), warning));
  }
}

function showsXml() {
  return state.param("view") === "xml";
}

/**
 * With no width to go to it does nothing. It is not `disabled`, which would take the focus from it.
 * @param {string} label
 * @param {number | undefined} width
 */
function resizer(label, width) {
  const resize = () => {
    if (width !== undefined) state.adjust(state.changed({ context: width }));
  };
  return button(label, resize, { "aria-disabled": String(width === undefined) });
}

/** The writer escapes `<` and `>` wherever they are not markup, so this split is exact enough. @param {string} xml */
function coloured(xml) {
  // The split keeps what its group matched, so texts and tags take turns.
  const pieces = xml.trimEnd().split(/(<[^<>]*>)/);
  const children = pieces.map((piece, index) => {
    const isTag = index % 2 === 1;
    if (isTag) return h("span", { class: "tag" }, piece);
    const isHit = pieces[index - 1] === "<xml_hit>";
    return isHit ? h("mark", {}, piece) : piece;
  });
  return h("pre", { dir: "ltr", tabindex: "0" }, children);
}
