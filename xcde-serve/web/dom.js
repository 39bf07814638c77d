// Building the page. Text only ever becomes a text node or an attribute's value, never markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | boolean | ((event: Event) => void)>} [properties] Attributes, and listeners such as `onclick`.
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/**
 * Replaces an element's content. The focus stays on the control that has the same `data-key`.
 * @param {Element} parent
 * @param {...(Child | Child[])} children
 */
export function fill(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
  parent.replaceChildren();
  for (const child of children.flat()) if (child) parent.append(child);
  if (key) focusKey(parent, key);
}

/** @param {Element} parent @param {string} key */
export function focusKey(parent, key) {
  const control = parent.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (control instanceof HTMLElement) control.focus({ preventScroll: true });
}

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @returns {T}
 */
export function byId(id) {
  return /** @type {T} */ (document.getElementById(id));
}

/** @param {Event} event */
export function control(event) {
  return /** @type {HTMLInputElement} */ (event.currentTarget);
}

/** @param {string} label @param {() => void} action @param {Record<string, string | boolean>} [properties] */
export function button(label, action, properties = {}) {
  return h("button", { type: "button", "data-key": label, onclick: action, ...properties }, label);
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
  const message = error instanceof Error ? error.message : String(error);
  const sentence = `${message.charAt(0).toUpperCase()}${message.slice(1)}.`;
  return h("div", { class: "notice error", role: "alert" }, h("p", {}, sentence), retry && button("Try again", retry));
}

/** @param {string} command */
export function commandLine(command) {
  const code = h(
    "code",
    { dir: "ltr" },
    command.split(/( )/).map((word) => (word.startsWith("--") ? h("span", {}, word) : word)),
  );
  const copy = button(
    "Copy",
    async () => {
      // Browsers keep the clipboard from plain HTTP on another machine. Then the text is at least selected.
      getSelection()?.selectAllChildren(code);
      await navigator.clipboard?.writeText(command).then(
        () => (copy.textContent = "Copied"),
        () => {},
      );
    },
    { class: "quiet" },
  );
  return h("div", { class: "command" }, code, copy);
}
