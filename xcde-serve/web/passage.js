// A passage as readable text. Each element becomes a span, whatever it is called, so a document has no
// way to bring a script, a link or a style of its own.

/** @import {Passage, PassageEvent} from "./api.js" */
import { h } from "./dom.js";

/** Names of TEI, XHTML and their kin. Any other element is inline among text, and else a labelled field. */
const PARAGRAPHS = new Set(
  "p ab head l item label speaker trailer byline dateline salute signed cell para li h1 h2 h3 h4".split(" "),
);
const BLOCKS = new Set(
  "div div1 div2 div3 lg sp list table row front body back text section ul ol blockquote".split(" "),
);
/** Browsers fail on very deep trees, so deeper elements only give their text. */
const MAX_DEPTH = 100;
/** A field's label has the start of each attribute's value, so that a long one does not bury the text. */
const LONGEST_LABEL_VALUE = 60;

/**
 * The root, and the chains of elements from the root down that are open at each end.
 * @typedef {{root: HTMLElement, opening: HTMLElement[], closing: HTMLElement[]}} Laid
 */

/** The classes of text.css. Anything else becomes `mixed` when it turns out to hold text. @param {string} tag */
function classesOf(tag) {
  if (PARAGRAPHS.has(tag)) return "block mixed";
  if (BLOCKS.has(tag)) return "block";
  return "field";
}

/** @param {string} name @param {Record<string, string>} attributes */
function element(name, attributes) {
  const localName = name.slice(name.indexOf(":") + 1);
  const values = Object.values(attributes).map((value) => value.slice(0, LONGEST_LABEL_VALUE));
  return h("span", {
    class: classesOf(localName),
    "data-tag": localName,
    "data-label": [name, ...values].join(" · "),
    "data-n": attributes["n"] ?? false,
    "data-rend": attributes["rend"] ?? attributes["rendition"] ?? false,
    lang: attributes["xml:lang"] ?? false,
    dir: PARAGRAPHS.has(localName) && "auto",
  });
}

/** Grows a tree of spans, event by event. */
class Builder {
  root = h("div", { class: "passage" });
  /** From the root down. @type {HTMLElement[]} */
  #open = [this.root];
  /** It also counts the elements that are too deep to have a span. */
  #depth = 0;

  /** @param {PassageEvent[]} events */
  add(events) {
    for (const { start, attributes = {}, text, marked = false } of events) {
      if (start !== undefined) {
        this.#start(start, attributes);
      } else if (text !== undefined) {
        this.#text(text, marked);
      } else {
        this.#end();
      }
    }
  }

  openElements() {
    return [...this.#open];
  }

  #innermost() {
    return this.#open.at(-1) ?? this.root;
  }

  /** @param {string} name @param {Record<string, string>} attributes */
  #start(name, attributes) {
    if (this.#depth < MAX_DEPTH) {
      const span = element(name, attributes);
      this.#innermost().append(span);
      this.#open.push(span);
    }
    this.#depth += 1;
  }

  #end() {
    this.#depth -= 1;
    if (this.#depth < MAX_DEPTH) this.#open.pop();
  }

  /** @param {string} text @param {boolean} isMarked */
  #text(text, isMarked) {
    const parent = this.#innermost();
    // White space between fields is only the source's indentation.
    if (text.trim() === "") {
      parent.append(text);
      return;
    }
    parent.append(isMarked ? h("mark", {}, text) : text);
    parent.classList.add("mixed");
  }
}

/** @param {Passage} passage @returns {Laid} */
export function layOut({ events, reopened, unfinished }) {
  const ownEnd = events.length - unfinished;
  const builder = new Builder();
  builder.add(events.slice(0, reopened));
  const opening = builder.openElements();
  builder.add(events.slice(reopened, ownEnd));
  // The events after these only close what is open.
  const closing = builder.openElements();

  const { root } = builder;
  // A direction set on an inline element would hide its letters from the paragraph around it.
  for (const field of root.querySelectorAll(":not(.mixed) > .mixed")) field.setAttribute("dir", "auto");
  return { root, opening, closing };
}

/**
 * Moves a passage to the end of the one before it, mending the elements that the cut went through.
 * @param {Laid} left
 * @param {Laid} right
 * @returns {Laid}
 */
export function join(left, right) {
  // Innermost first, so that each second half is gone before its parent's content moves.
  const secondHalves = [...right.opening.entries()].reverse();
  for (const [depth, secondHalf] of secondHalves) {
    const firstHalf = left.closing[depth] ?? left.root;
    secondHalf.remove();
    if (secondHalf.classList.contains("mixed")) firstHalf.classList.add("mixed");
    while (secondHalf.firstChild) firstHalf.append(secondHalf.firstChild);
  }
  // An element that was open all through the right passage lives on as its first half.
  const closing = right.closing.map((open, depth) => {
    const wasMended = open === right.opening[depth];
    return wasMended ? (left.closing[depth] ?? open) : open;
  });
  return { root: left.root, opening: left.opening, closing };
}
