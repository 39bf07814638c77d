// A passage as readable text. Each element becomes a span, whatever it is called, so a document has no
// way to bring a script, a link or a style of its own.

/** @import {Passage} from "./api.js" */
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

/**
 * The root, and the chains of elements from the root down that are open at each end.
 * @typedef {{root: HTMLElement, opening: HTMLElement[], closing: HTMLElement[]}} Laid
 */

/** @param {string} name @param {Record<string, string>} attributes */
function element(name, attributes) {
  const tag = name.slice(name.indexOf(":") + 1);
  const label = [name, ...Object.values(attributes).map((value) => value.slice(0, 60))].join(" · ");
  return h("span", {
    class: PARAGRAPHS.has(tag) ? "block mixed" : BLOCKS.has(tag) ? "block" : "field",
    "data-tag": tag,
    "data-label": label,
    "data-n": attributes["n"] ?? false,
    "data-rend": attributes["rend"] ?? attributes["rendition"] ?? false,
    lang: attributes["xml:lang"] ?? false,
    dir: PARAGRAPHS.has(tag) && "auto",
  });
}

/** @param {Passage} passage @returns {Laid} */
export function layOut({ events, reopened, unfinished }) {
  const root = h("div", { class: "passage" });
  /** @type {HTMLElement[]} */
  const open = [root];
  let [opening, closing, depth] = [[...open], [...open], 0];
  events.forEach(({ start, attributes = {}, text, marked }, index) => {
    const parent = open.at(-1) ?? root;
    if (index === events.length - unfinished) closing = [...open];
    if (start !== undefined) {
      if (depth++ < MAX_DEPTH) open.push(parent.appendChild(element(start, attributes)));
    } else if (text === undefined) {
      if (--depth < MAX_DEPTH) open.pop();
    } else if (text.trim() === "") {
      parent.append(text);
    } else {
      parent.append(marked ? h("mark", {}, text) : text);
      parent.classList.add("mixed");
    }
    if (index === reopened - 1) opening = [...open];
  });
  // A direction set on an inline element would hide its letters from the paragraph around it.
  for (const field of root.querySelectorAll(":not(.mixed) > .mixed")) field.setAttribute("dir", "auto");
  return { root, opening, closing };
}

/** Moves a passage to the end of the one before it, mending the elements that the cut went through. @param {Laid} left @param {Laid} right @returns {Laid} */
export function join(left, right) {
  for (const [depth, source] of [...right.opening.entries()].reverse()) {
    const target = left.closing[depth] ?? left.root;
    source.remove();
    if (source.classList.contains("mixed")) target.classList.add("mixed");
    while (source.firstChild) target.append(source.firstChild);
  }
  const closing = right.closing.map((open, depth) => (open === right.opening[depth] && left.closing[depth]) || open);
  return { ...left, closing };
}
