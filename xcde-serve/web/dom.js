// Building the page. Text only ever becomes a text node or an attribute's value, never markup.

import { messageOf } from "./api.js";

/**
 * Whatever is empty or false is left out, so `condition && child` is a child that may not be there.
 * @typedef {Node | string | null | undefined | false} Child
 */

/** Labels are sorted in the reader's language, with numbers by their value. */
export const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * A new element. Its properties are attributes, which `false` leaves out, and listeners such as `onclick`.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | boolean | ((event: Event) => void)>} [properties]
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice("on".length), value);
    } else if (value !== false) {
      element.setAttribute(name, value === true ? "" : value);
    }
  }
  append(element, children);
  return element;
}

/** @param {Element} parent @param {(Child | Child[])[]} children */
function append(parent, children) {
  for (const child of children.flat()) {
    if (child) parent.append(child);
  }
}

/**
 * Replaces an element's content. The focus stays on the control that has the same `data-key`.
 * @param {Element} parent
 * @param {...(Child | Child[])} children
 */
export function fill(parent, ...children) {
  const focused = document.activeElement;
  const key = parent.contains(focused) ? focused?.getAttribute("data-key") : null;
  parent.replaceChildren();
  append(parent, children);
  if (key) focusKey(parent, key);
}

/** @param {Element} parent @param {string} key */
export function focusKey(parent, key) {
  const element = parent.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (element instanceof HTMLElement) element.focus({ preventScroll: true });
}

/**
 * An element of index.html, which is known to be there.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @returns {T}
 */
export function byId(id) {
  return /** @type {T} */ (document.getElementById(id));
}

/** The field that an event's listener is on. @param {Event} event */
export function control(event) {
  return /** @type {HTMLInputElement} */ (event.currentTarget);
}

/** @param {string} label @param {() => void} action @param {Record<string, string | boolean>} [properties] */
export function button(label, action, properties = {}) {
  return h("button", { type: "button", "data-key": label, onclick: action, ...properties }, label);
}

/** @param {string} label @param {string} href */
export function downloadLink(label, href) {
  return h("a", { class: "button", href, download: true }, label);
}

/** @param {...Child} children */
export function hint(...children) {
  return h("p", { class: "hint" }, children);
}

export function loading() {
  return h("p", { class: "working" }, "Loading…");
}

/**
 * Buttons of which one is pressed.
 * @param {string} label
 * @param {[string, string][]} options Values and their labels.
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function switcher(label, options, chosen, choose) {
  const buttons = options.map(([value, text]) =>
    button(text, () => choose(value), { "aria-pressed": String(value === chosen), "data-key": `${label} ${value}` }),
  );
  return h("div", { class: "switcher", role: "group", "aria-label": label }, buttons);
}

/** @param {number} value */
export function number(value) {
  return value.toLocaleString("en", { maximumFractionDigits: 2 });
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {unknown} error @param {() => void} [retry] */
export function failure(error, retry) {
  const message = messageOf(error);
  const sentence = `${message.charAt(0).toUpperCase()}${message.slice(1)}.`;
  return h("div", { class: "notice error", role: "alert" }, h("p", {}, sentence), retry && button("Try again", retry));
}

/** A command, with a button that copies it. @param {string} command */
export function commandLine(command) {
  // A flag is an element of its own, so that no line breaks after its hyphens. The split keeps the spaces.
  const pieces = command.split(/( )/).map((piece) => (piece.startsWith("--") ? h("span", {}, piece) : piece));
  const code = h("code", { dir: "ltr" }, pieces);
  const copy = async () => {
    getSelection()?.selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(command);
      copyButton.textContent = "Copied";
    } catch {
      // Browsers keep the clipboard from plain HTTP on another machine. Then the text is at least selected.
    }
  };
  const copyButton = button("Copy", copy, { class: "quiet" });
  return h("div", { class: "command" }, code, copyButton);
}
