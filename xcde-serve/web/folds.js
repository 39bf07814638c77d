// Asides and other readings. A `Fold` is a mark in the text, and the spans that it shows or hides.

import { button, h } from "./dom.js";

/** @typedef {"aside" | "other"} FoldedLayer */

/** What a mark is called. text.css gives it its sign, so that the sign is never copied with the text. */
const NAMES = { aside: "Note", other: "Other reading" };

/** By its mark, and by each of its spans. @type {WeakMap<Element, Fold>} */
const folds = new WeakMap();
/** It holds for the whole page, and so for the passages that come later. */
let showsAll = false;

export class Fold {
  /** @type {HTMLElement[]} */
  #spans = [];
  #isOpen = showsAll;
  holdsHit = false;

  /** @param {FoldedLayer} layer @param {Fold | undefined} outer The one that it is inside. */
  constructor(layer, outer) {
    this.layer = layer;
    this.outer = outer;
    // Until there is text, there is nothing to fold.
    this.mark = h("button", {
      type: "button",
      class: `fold ${layer}`,
      hidden: true,
      title: NAMES[layer],
      "aria-label": NAMES[layer],
      onclick: () => this.show(!this.#isOpen),
    });
    folds.set(this.mark, this);
  }

  /** @param {HTMLElement} span */
  add(span) {
    span.setAttribute("data-layer", this.layer);
    span.hidden = !this.mark.hidden && !this.#isOpen;
    this.#spans.push(span);
    folds.set(span, this);
  }

  /** It has text, or may have some in the next passage. */
  activate() {
    if (!this.mark.hidden) return;
    this.mark.hidden = false;
    this.show(this.#isOpen);
  }

  /** @param {boolean} isOpen */
  show(isOpen) {
    this.#isOpen = isOpen;
    this.mark.setAttribute("aria-expanded", String(isOpen));
    for (const span of this.#spans) span.hidden = !isOpen;
  }
}

/**
 * Takes a span out of its own fold, if it has turned out to go on with one that began in the passage before.
 * @param {Element} span
 */
export function mergeIntoOuter(span) {
  const fold = folds.get(span);
  const outer = span.parentElement?.closest("[data-layer]");
  if (!fold || outer?.getAttribute("data-layer") !== fold.layer) return;
  fold.mark.remove();
  span.replaceWith(...span.childNodes);
}

/** The spans of folds that an element is in, innermost first. @param {Element} element */
function* spansAround(element) {
  let span = element.closest("[data-layer]");
  while (span) {
    yield span;
    span = span.parentElement?.closest("[data-layer]") ?? null;
  }
}

/**
 * Opens the folds that the hit starts or ends in, and the readings in between, any of which may have matched.
 * An aside in between is one that the hit reads past.
 * @param {HTMLElement} root
 */
export function openAtHit(root) {
  const marks = [...root.querySelectorAll("mark")];
  for (const mark of [...marks.slice(0, 1), ...marks.slice(-1)]) {
    for (const span of spansAround(mark)) openForHit(span);
  }
  for (const mark of marks) {
    const spans = [...spansAround(mark)];
    const isReadPast = spans.map((span) => folds.get(span)).some((fold) => fold?.layer === "aside" && !fold.holdsHit);
    mark.classList.toggle("passed", isReadPast);
    if (isReadPast) continue;
    for (const span of spans) openForHit(span);
  }
}

/** @param {Element} span */
function openForHit(span) {
  const fold = folds.get(span);
  if (!fold || fold.holdsHit) return;
  fold.holdsHit = true;
  fold.show(true);
}

/** Opens all the folds, or closes those without the hit. text.css hides it where there are none. */
export function allFoldsToggle() {
  const toggleAll = () => {
    showsAll = !showsAll;
    for (const toggle of document.querySelectorAll(".all-folds")) toggle.setAttribute("aria-pressed", String(showsAll));
    for (const mark of document.querySelectorAll(".fold:not([hidden])")) {
      const fold = folds.get(mark);
      fold?.show(showsAll || fold.holdsHit);
    }
  };
  return button("Notes and readings", toggleAll, { class: "all-folds", "aria-pressed": String(showsAll) });
}
