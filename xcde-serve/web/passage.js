// A passage as readable text. Each element becomes a span, whatever it is called, so a document has no
// way to bring a script, a link or a style of its own.

/** @import {Passage, PassageEvent} from "./api.js" */
/** @import {FoldedLayer} from "./folds.js" */
import { h } from "./dom.js";
import { Fold, mergeIntoOuter, openAtHit } from "./folds.js";

/** @param {string} text */
function names(text) {
  return new Set(text.trim().split(/\s+/));
}

/** Names of TEI, XHTML and the other known vocabularies. Any other is inline among text, and else a labelled field. */
const PARAGRAPHS = names(`
  p ab head l item label speaker trailer byline dateline salute signed cell para li h1 h2 h3 h4 td th
  verse TextLine sentence referenceItem docTitle officialTitle enactingFormula resolvingClause recital`);
const BLOCKS = names(`
  div div1 div2 div3 lg sp list table row front body back text section ul ol blockquote thead tbody tr
  sec abstract caption list-item osisText chapter Layout Page PrintSpace ComposedBlock TextBlock TextRegion
  main longTitle preamble toc subsection paragraph subparagraph clause subclause`);
/** These are running text, even where their parent has no text of its own. */
const PHRASES = names(`
  w pc s seg hi q choice expan supplied italic bold i b sup sub inline num heading chapeau content continuation`);
/** The words of a scanned line have no white space of their own between them. */
const SPACED = names("String Word TextEquiv");
/** Two of these that touch are still two words. */
const APART = names("w s catchWord rdg surname given-names");
/** A note in one of these needs no second mark. */
const NOTE_HOLDERS = names("app noteGrp");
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

/** @param {string} name */
function localNameOf(name) {
  return name.slice(name.indexOf(":") + 1);
}

/** @param {string} name @param {Record<string, string>} attributes */
function element(name, attributes) {
  const localName = localNameOf(name);
  const values = Object.values(attributes).map((value) => value.slice(0, LONGEST_LABEL_VALUE));
  return h("span", {
    class: classesOf(localName),
    "data-tag": localName,
    "data-label": [name, ...values].join(" · "),
    "data-n": attributes["n"] ?? attributes["osisID"] ?? false,
    "data-break": attributes["break"] ?? false,
    "data-join": attributes["join"] ?? false,
    "data-rend": attributes["rend"] ?? attributes["rendition"] ?? false,
    lang: attributes["xml:lang"] ?? false,
    dir: PARAGRAPHS.has(localName) && "auto",
  });
}

/** Whether TEI's `join` ties an element to its neighbour. @param {Node | null} node @param {"left" | "right"} side */
function joins(node, side) {
  const join = node instanceof Element && node.getAttribute("data-join");
  return join === side || join === "both";
}

/** The name of the element that a node stands for, if any. @param {Node | null} node */
function tagOf(node) {
  return (node instanceof Element && node.getAttribute("data-tag")) || "";
}

/** Adds or removes the space before a parent's next span. @param {HTMLElement} parent @param {HTMLElement} span */
function adjustSpace(parent, span) {
  const previous = parent.lastChild;
  if (joins(previous, "right")) return;
  if (joins(span, "left")) {
    if (previous instanceof Text && previous.data.trim() === "") previous.remove();
  } else if (SPACED.has(tagOf(span)) || (APART.has(tagOf(span)) && APART.has(tagOf(previous)))) {
    parent.append(" ");
  }
}

/** Grows a tree of spans, event by event. */
class Builder {
  root = h("div", { class: "passage" });
  /** From the root down, each with the innermost fold that it is in. @type {{span: HTMLElement, fold?: Fold}[]} */
  #open = [{ span: this.root }];
  /** It also counts the elements that are too deep to have a span. */
  #depth = 0;
  /** The last fold, while no text has come after it. @type {Fold | undefined} */
  #lastFold;

  /** @param {PassageEvent[]} events */
  add(events) {
    for (const { start, attributes = {}, text, marked = false, layer } of events) {
      const folded = layer === "unread" ? undefined : layer;
      if (start !== undefined) {
        this.#start(start, attributes, folded);
      } else if (text === undefined) {
        this.#end();
      } else if (layer !== "unread") {
        this.#text(text, marked, folded);
      }
    }
  }

  openElements() {
    return this.#open.map(({ span }) => span);
  }

  /** Those that are open. */
  activateFolds() {
    for (let { fold } = this.#innermost(); fold; fold = fold.outer) fold.activate();
  }

  #innermost() {
    return this.#open.at(-1) ?? { span: this.root };
  }

  /** @param {string} name @param {Record<string, string>} attributes @param {FoldedLayer} [layer] */
  #start(name, attributes, layer) {
    this.#depth += 1;
    if (this.#depth > MAX_DEPTH) return;
    const parent = this.#innermost();
    const span = element(name, attributes);
    if (PHRASES.has(tagOf(span))) parent.span.classList.add("mixed");
    adjustSpace(parent.span, span);
    if (layer === "aside") {
      // The readings of a place share a mark, and each aside has its own.
      this.#lastFold = undefined;
      // Its language may not be that of the text around it.
      span.dir = "auto";
    }
    const isHeld =
      layer === parent.fold?.layer && parent.span.hasAttribute("data-layer") && NOTE_HOLDERS.has(tagOf(parent.span));
    const fold = layer && !isHeld ? this.#fold(span, layer) : parent.fold;
    parent.span.append(span);
    this.#open.push({ span, fold });
  }

  #end() {
    this.#depth -= 1;
    if (this.#depth < MAX_DEPTH) this.#open.pop();
  }

  /** Puts a span that is about to be added behind a mark. @param {HTMLElement} span @param {FoldedLayer} layer */
  #fold(span, layer) {
    const parent = this.#innermost();
    let fold = this.#lastFold;
    if (fold?.layer !== layer || fold.outer !== parent.fold) {
      fold = new Fold(layer, parent.fold);
      parent.span.append(fold.mark);
    }
    fold.add(span);
    this.#lastFold = fold;
    return fold;
  }

  /** @param {string} text @param {boolean} isMarked @param {FoldedLayer} [layer] */
  #text(text, isMarked, layer) {
    const { span: parent, fold } = this.#innermost();
    // White space between fields is only the source's indentation.
    if (text.trim() === "") {
      if (!joins(parent.lastChild, "right")) parent.append(text);
      return;
    }
    const content = isMarked ? h("mark", {}, text) : text;
    parent.classList.add("mixed");
    this.activateFolds();
    if (layer && layer !== fold?.layer) {
      // This aside or reading is no element, or is one that began before the passage.
      const span = h("span", { class: "loose" }, content);
      this.#fold(span, layer).activate();
      parent.append(span);
    } else {
      parent.append(content);
      this.#lastFold = fold;
    }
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
  builder.activateFolds();

  const { root } = builder;
  // A direction set on an inline element would hide its letters from the paragraph around it.
  for (const field of root.querySelectorAll(":not(.mixed) > .mixed")) field.setAttribute("dir", "auto");
  openAtHit(root);
  return { root, opening, closing };
}

/**
 * Moves a passage to the end of the one before it, mending the elements that the cut went through.
 * @param {Laid} left
 * @param {Laid} right
 * @returns {Laid}
 */
export function join(left, right) {
  const hasHit = right.root.querySelector("mark") !== null;
  const looseSpans = right.root.querySelectorAll(".loose");
  // Innermost first, so that each second half is gone before its parent's content moves.
  const secondHalves = [...right.opening.entries()].reverse();
  for (const [depth, secondHalf] of secondHalves) {
    const firstHalf = left.closing[depth] ?? left.root;
    secondHalf.remove();
    if (secondHalf.classList.contains("mixed")) firstHalf.classList.add("mixed");
    while (secondHalf.firstChild) firstHalf.append(secondHalf.firstChild);
  }
  for (const span of looseSpans) mergeIntoOuter(span);
  // The hit may have moved into a fold that began on the left.
  if (hasHit) openAtHit(left.root);
  // An element that was open all through the right passage lives on as its first half.
  const closing = right.closing.map((open, depth) => {
    const wasMended = open === right.opening[depth];
    return wasMended ? (left.closing[depth] ?? open) : open;
  });
  return { root: left.root, opening: left.opening, closing };
}
