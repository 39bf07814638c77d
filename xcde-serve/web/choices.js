// What the corpus has to choose from in the guided form: names of elements and attributes, and attributes' values.
// A control is drawn at once, and is filled when the server has answered.

/** @import {Choice, Pairs} from "./api.js" */
import { get, messageOf } from "./api.js";
import { fill, h, number } from "./dom.js";
import * as state from "./state.js";

/** Answers, by request: the form is drawn afresh on each change. @type {Map<string, Promise<Choice[]>>} */
const answers = new Map();

/**
 * The names inside a chain of elements, or the attributes of its last, in the chosen documents.
 * @param {"tags" | "attributes"} route
 * @param {Pairs} chain
 * @param {string} part Of each document, or empty for the whole.
 */
export function askChoices(route, chain, part) {
  const pairs = [...chain, ...state.filters()];
  if (part) pairs.push(["in", part]);
  const key = route + state.href(pairs);
  let answer = answers.get(key);
  if (!answer) {
    answer = get(route, pairs).then((found) => ("tags" in found ? found.tags : found.attributes));
    answers.set(key, answer);
    // A failure is not kept, so that the next drawing asks again.
    answer.catch(() => answers.delete(key));
  }
  return answer;
}

/**
 * Puts the choices after the first option of a list, which is its prompt. What was chosen stays chosen.
 * @param {HTMLSelectElement} select
 * @param {Promise<Choice[]>} answer
 */
export async function offer(select, answer) {
  const prompt = select.options[0];
  let choices;
  try {
    choices = await answer;
  } catch (error) {
    prompt?.replaceChildren(`No choices: ${messageOf(error)}`);
    return;
  }
  const chosen = select.value;
  const options = choices.map(({ name, count }) => new Option(withCount(name, count), name));
  const isMissing = chosen !== "" && !choices.some(({ name }) => name === chosen);
  if (isMissing) options.unshift(new Option(withCount(chosen, 0), chosen));
  if (options.length === 0) prompt?.replaceChildren("None here");
  select.length = 1;
  select.append(...options);
  select.value = chosen;
}

/**
 * The values that an attribute has, to pick from while typing.
 * @param {string} id
 * @param {Promise<Choice[]>} attributes
 * @param {string} name
 */
export function suggestions(id, attributes, name) {
  const list = h("datalist", { id });
  /** @param {Choice[]} choices */
  const suggest = (choices) => {
    const values = choices.find((choice) => choice.name === name)?.values ?? [];
    const options = values.map(({ value, count }) => h("option", { value, label: withCount(value, count) }));
    fill(list, options);
  };
  // The list of the attributes' names reports a failure.
  attributes.then(suggest, () => suggest([]));
  return list;
}

/** @param {string} text @param {number} count */
function withCount(text, count) {
  return `${text} (${number(count)})`;
}
