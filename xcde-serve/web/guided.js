// The guided form: nested elements with conditions, words with modes, and the command that it amounts to.

/** @import {Choice, Corpus, Pairs} from "./api.js" */
import { Latest, get } from "./api.js";
import { button, byId, commandLine, control, counted, fill, focusKey, h, number } from "./dom.js";
import * as state from "./state.js";

/**
 * @typedef {{key: string, name: string, mode: string, text: string}} Condition
 * @typedef {{name: string, depth: string, conditions: Condition[]}} Tag
 * @typedef {{mode: string, text: string}} Word
 * @typedef {{in: string, near: string, match_case: string, match_accents: string}} Settings
 */

/** @type {Pairs} */
const MODES = [
  ["exact", "is"],
  ["prefix", "starts with"],
  ["suffix", "ends with"],
  ["contains", "contains"],
  ["regex", "matches the regex"],
];
/** @type {Pairs} */
const WORD_MODES = [
  ...MODES,
  ["phrase", "is the phrase"],
  ["fuzzy1", "is one letter from"],
  ["fuzzy2", "is two letters from"],
];
/** @type {Pairs} */
const VALUE_MODES = [...MODES, ["token", "lists"]];
const PREVIEW_DELAY = 250;

/** @param {string} key @param {Word} pattern @returns {Pairs} */
function patternPairs(key, { mode, text }) {
  return mode === "exact"
    ? [[key, text]]
    : [
        [key, text],
        ["mode", mode],
      ];
}

/** @param {Tag[]} tags @returns {Pairs} */
function tagPairs(tags) {
  return tags
    .filter(({ name }) => name)
    .flatMap(({ name, depth, conditions }, index) => {
      /** @type {Pairs} */
      const pairs =
        depth && index > 0
          ? [
              ["tag", name],
              ["depth", depth],
            ]
          : [["tag", name]];
      for (const condition of conditions.filter(({ name }) => name)) {
        pairs.push([condition.key, condition.name], ...(condition.text ? patternPairs("value", condition) : []));
      }
      return pairs;
    });
}

export class Guided {
  /** @type {Tag[]} */
  #tags = [];
  /** @type {Word[]} */
  #words = [];
  /** @type {Settings} */
  #settings = { in: "", near: "", match_case: "", match_accents: "" };
  /** Answers about the corpus, by request. @type {Map<string, Promise<Choice[]>>} */
  #choices = new Map();
  #preview = new Latest();
  #timer = 0;

  /** @param {Corpus} corpus */
  constructor(corpus) {
    this.corpus = corpus;
    this.load([]);
  }

  /** @param {Pairs} pairs */
  load(pairs) {
    [this.#tags, this.#words, this.#settings] = [[], [], { in: "", near: "", match_case: "", match_accents: "" }];
    for (const [key, text] of pairs) {
      const tag = this.#tags.at(-1);
      const pattern = this.#words.at(-1) ?? tag?.conditions.at(-1);
      if (key === "tag") this.#tags.push({ name: text, depth: "", conditions: [] });
      else if (key === "word") this.#words.push({ mode: "exact", text });
      else if (key === "with" || key === "without") tag?.conditions.push({ key, name: text, mode: "exact", text: "" });
      else if (key === "depth" && tag) tag.depth = text;
      else if (key === "value" && pattern) pattern.text = text;
      else if (key === "mode" && pattern) pattern.mode = text;
      else if (key in this.#settings) Object.assign(this.#settings, { [key]: text });
    }
    if (this.#words.length === 0) this.#words.push({ mode: "exact", text: "" });
  }

  /** The question, or nothing while the form has none. @returns {Pairs} */
  pairs() {
    const words = this.#words.map(({ mode, text }) => ({ mode, text: text.trim() })).filter(({ text }) => text);
    const clauses = [...tagPairs(this.#tags), ...words.flatMap((word) => patternPairs("word", word))];
    const settings = Object.entries(this.#settings).filter(
      ([key, value]) => value && (key !== "near" || words.length > 1),
    );
    return clauses.length > 0 ? [...clauses, ...settings] : [];
  }

  draw() {
    const settings = this.#settings;
    /** @param {"match_case" | "match_accents"} key @param {string} label */
    const flag = (key, label) =>
      h(
        "label",
        {},
        h("input", {
          type: "checkbox",
          checked: settings[key] === "1",
          onchange: (event) => this.#set(settings, key, control(event).checked ? "1" : ""),
        }),
        label,
      );
    /** @type {Pairs} */
    const parts = [
      ["", "the whole document"],
      ...this.corpus.parts.map((part) => /** @type {[string, string]} */ ([part, `the ${part}`])),
    ];
    fill(
      byId("guided-fields"),
      h(
        "fieldset",
        {},
        h("legend", {}, "Where"),
        h(
          "div",
          { class: "steps" },
          parts.length > 1 &&
            h(
              "div",
              { class: "step" },
              h("span", { class: "lead" }, "In"),
              this.#select("Part of the document", settings, "in", parts),
            ),
          this.#tags.map((tag, index) => this.#tag(tag, index)),
          this.#adder(
            "+ Element",
            this.#tags,
            { name: "", depth: "", conditions: [] },
            `Element ${this.#tags.length + 1}`,
          ),
        ),
      ),
      h(
        "fieldset",
        {},
        h("legend", {}, "What"),
        h(
          "div",
          { class: "steps" },
          this.#words.map((word, index) =>
            h(
              "div",
              { class: "step" },
              h("span", { class: "lead" }, index === 0 ? "A word that" : "and one that"),
              this.#select(`Mode of word ${index + 1}`, word, "mode", WORD_MODES),
              this.#input(`Word ${index + 1}`, word, "text", {}),
              this.#words.length > 1 && this.#remover(`word ${index + 1}`, this.#words, index),
            ),
          ),
          this.#words.length > 1 &&
            h(
              "div",
              { class: "step" },
              h("span", { class: "lead" }, "within"),
              this.#input("Greatest distance in words", settings, "near", {
                type: "number",
                min: "0",
                placeholder: "any",
              }),
              "words of each other",
            ),
          h(
            "div",
            { class: "step" },
            this.#adder("+ Word", this.#words, { mode: "exact", text: "" }, `Word ${this.#words.length + 1}`),
            flag("match_case", "Match case"),
            flag("match_accents", "Match accents"),
          ),
        ),
      ),
    );
    this.#schedulePreview();
  }

  /** @param {Tag} tag @param {number} index */
  #tag(tag, index) {
    const [outer, ordinal] = [tagPairs(this.#tags.slice(0, index)), index + 1];
    const name = this.#select(`Element ${ordinal}`, tag, "name", [["", "Choose an element"]]);
    this.#offer(name, this.#ask("tags", outer));
    const attributes =
      tag.name && tag.conditions.length > 0
        ? this.#ask("attributes", [...outer, ["tag", tag.name]])
        : Promise.resolve([]);
    const conditions = tag.conditions.map((condition, number) => {
      const which = `${ordinal}.${number + 1}`;
      const attribute = this.#select(`Attribute ${which}`, condition, "name", [["", "Choose an attribute"]]);
      this.#offer(attribute, attributes);
      return h(
        "div",
        { class: "step condition" },
        this.#select(`Condition ${which}`, condition, "key", [
          ["with", "with"],
          ["without", "without"],
        ]),
        attribute,
        "that",
        this.#select(`Mode of value ${which}`, condition, "mode", VALUE_MODES),
        this.#input(`Value ${which}`, condition, "text", { placeholder: "anything", list: `values-${which}` }),
        suggestions(`values-${which}`, attributes, condition.name),
        this.#remover(`condition ${which}`, tag.conditions, number),
      );
    });
    return h(
      "div",
      { class: "steps" },
      h(
        "div",
        { class: "step" },
        h("span", { class: "lead" }, index === 0 ? "in an element" : "and in it"),
        name,
        index > 0 &&
          this.#select(`Depth of element ${ordinal}`, tag, "depth", [
            ["", "at any depth"],
            ["1", "as a child"],
            ["2", "two levels down"],
            ["3", "three levels down"],
          ]),
        tag.name &&
          this.#adder(
            "+ Attribute",
            tag.conditions,
            { key: "with", name: "", mode: "exact", text: "" },
            `Attribute ${ordinal}.${tag.conditions.length + 1}`,
          ),
        this.#remover(`element ${ordinal}`, this.#tags, index),
      ),
      conditions,
    );
  }

  /** @param {"tags" | "attributes"} route @param {Pairs} chain */
  #ask(route, chain) {
    const pairs = [...chain, ...state.filters()];
    if (this.#settings.in) pairs.push(["in", this.#settings.in]);
    const key = route + state.href(pairs);
    const answer =
      this.#choices.get(key) ?? get(route, pairs).then((found) => ("tags" in found ? found.tags : found.attributes));
    this.#choices.set(key, answer);
    answer.catch(() => this.#choices.delete(key));
    return answer;
  }

  /** @param {HTMLSelectElement} select @param {Promise<Choice[]>} choices */
  #offer(select, choices) {
    choices.then(
      (found) => {
        const chosen = select.value;
        const options = found.map(({ name, count }) => new Option(`${name} (${number(count)})`, name));
        if (chosen && !found.some(({ name }) => name === chosen)) options.unshift(new Option(`${chosen} (0)`, chosen));
        if (options.length === 0) select.options[0]?.replaceChildren("None here");
        select.length = 1;
        select.append(...options);
        select.value = chosen;
      },
      (error) => select.options[0]?.replaceChildren(`No choices: ${error.message}`),
    );
  }

  /** @template {string} K @param {Record<K, string>} owner @param {K} field @param {string} value */
  #set(owner, field, value) {
    owner[field] = value;
    this.#schedulePreview();
  }

  /** @template {string} K @param {string} label @param {Record<K, string>} owner @param {K} field @param {Pairs} options */
  #select(label, owner, field, options) {
    const chosen = owner[field];
    const all = options.some(([value]) => value === chosen) ? options : [...options, [chosen, chosen]];
    return h(
      "select",
      {
        "aria-label": label,
        "data-key": label,
        onchange: (event) => {
          this.#set(owner, field, control(event).value);
          this.draw();
        },
      },
      all.map(([value, text]) => new Option(text, value, false, value === chosen)),
    );
  }

  /** @template {string} K @param {string} label @param {Record<K, string>} owner @param {K} field @param {Record<string, string>} properties */
  #input(label, owner, field, properties) {
    return h("input", {
      type: "text",
      dir: "auto",
      autocapitalize: "off",
      spellcheck: "false",
      value: owner[field],
      "aria-label": label,
      "data-key": label,
      oninput: (event) => this.#set(owner, field, control(event).value),
      ...properties,
    });
  }

  /** @template T @param {string} label @param {T[]} list @param {T} item @param {string} focus */
  #adder(label, list, item, focus) {
    return button(
      label,
      () => {
        list.push(item);
        if (this.#words.length === 2 && item === this.#words[1]) this.#settings.near ||= "10";
        this.draw();
        focusKey(byId("guided-fields"), focus);
      },
      { class: "quiet" },
    );
  }

  /** @param {string} what @param {unknown[]} list @param {number} index */
  #remover(what, list, index) {
    return button(
      "×",
      () => {
        list.splice(index, 1);
        this.draw();
        focusKey(byId("guided-fields"), list === this.#words ? "+ Word" : "+ Element");
      },
      { class: "quiet remove", "aria-label": `Remove ${what}` },
    );
  }

  #schedulePreview() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      const [box, pairs] = [byId("guided-command"), this.pairs()];
      /** @param {string} text */
      const hint = (text) => h("p", { class: "hint" }, text);
      this.#preview.cancel();
      if (pairs.length === 0) return fill(box, hint("Give a word, or choose an element."));
      this.#preview.get(
        "search",
        [...pairs, ...state.filters(), ["limit", "0"]],
        ({ command, total }) => fill(box, command !== null && commandLine(command), hint(counted(total, "hit"))),
        (error) => fill(box, hint(error instanceof Error ? error.message : "")),
      );
    }, PREVIEW_DELAY);
  }
}

/** The values that an attribute has, to pick from while typing. @param {string} id @param {Promise<Choice[]>} attributes @param {string} name */
function suggestions(id, attributes, name) {
  const list = h("datalist", { id });
  attributes.then(
    (found) => {
      const values = found.find((choice) => choice.name === name)?.values ?? [];
      fill(
        list,
        values.map(({ value, count }) => h("option", { value, label: `${value} (${number(count)})` })),
      );
    },
    () => fill(list),
  );
  return list;
}
