// All that the page shows is in its address: the API's parameters, and a few for the view.

/** @import {Pairs} from "./api.js" */
import { h } from "./dom.js";

const QUESTION = [
  "q",
  "xpath",
  "in",
  "tag",
  "depth",
  "with",
  "without",
  "value",
  "word",
  "mode",
  "near",
  "match_case",
  "match_accents",
];
export const READER = ["read", "start", "end", "piece"];

/** @type {(traversed: boolean) => Promise<void>} */
let render = async () => {};

/** @returns {Pairs} */
function all() {
  return [...new URLSearchParams(location.search)];
}

/** @param {string} key */
export function param(key) {
  return new URLSearchParams(location.search).get(key);
}

/** @param {string} key @param {number} fallback */
export function whole(key, fallback) {
  return /^\d{1,15}$/.test(param(key) ?? "") ? Number(param(key)) : fallback;
}

export function question() {
  return all().filter(([key]) => QUESTION.includes(key));
}

export function filters() {
  return all().filter(([key]) => key === "doc" || key.startsWith("facet."));
}

/** How the charts are drawn, which outlasts a query. */
export function preferences() {
  return all().filter(([key]) => key === "by" || key === "per");
}

/** @param {string[]} keys */
export function without(keys) {
  return all().filter(([key]) => !keys.includes(key));
}

/** The present parameters with some replaced, or removed by `null`. @param {Record<string, string | number | null>} changes */
export function changed(changes) {
  const pairs = without(Object.keys(changes));
  for (const [key, value] of Object.entries(changes)) if (value !== null) pairs.push([key, String(value)]);
  return pairs;
}

/** The same question on other documents. @param {Pairs} chosen */
export function refiltered(chosen) {
  return [...all().filter(([key]) => key === "tab"), ...question(), ...chosen, ...preferences()];
}

/** @param {Pairs} pairs */
export function href(pairs) {
  return pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : "./";
}

/** @param {Pairs} pairs @param {Record<string, string>} properties @param {...import("./dom.js").Child} children */
export function link(pairs, properties, ...children) {
  return h("a", { href: href(pairs), "data-page": true, ...properties }, ...children);
}

/** Changes the address without drawing anything. @param {Pairs} pairs */
export function remember(pairs) {
  history.replaceState(history.state, "", href(pairs));
}

/** @param {string} address */
function push(address) {
  if (new URL(address, location.href).href !== location.href) {
    history.replaceState({ scroll: scrollY }, "");
    history.pushState(null, "", address);
  }
  render(false);
}

/** A step that the back button undoes. @param {Pairs} pairs */
export function go(pairs) {
  push(href(pairs));
}

/** An adjustment that is not worth a step of history. @param {Pairs} pairs */
export function adjust(pairs) {
  remember(pairs);
  render(false);
}

/** @param {typeof render} draw Called on every change; with `true` after the back or forward button. */
export function start(draw) {
  render = draw;
  addEventListener("popstate", async () => {
    const scroll = history.state?.scroll;
    await render(true);
    if (scroll !== undefined) scrollTo(0, scroll);
  });
  document.addEventListener("click", (event) => {
    const anchor = event.target instanceof Element && event.target.closest("a[data-page]");
    if (anchor instanceof HTMLAnchorElement && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
      event.preventDefault();
      push(anchor.href);
    }
  });
  return render(true);
}
