// The server's JSON API, which docs/http-api.md describes.

/**
 * @typedef {{id: string, title: string, words: number, facets: Record<string, string[]>}} Entry
 * @typedef {{name: string, label: string, chronological: boolean}} Facet
 * @typedef {{name: string, parts: string[], facets: Facet[], documents: Entry[], limits: {context: number, export: number}}} Listing
 * @typedef {Listing & {byId: Map<string, Entry>}} Corpus
 * @typedef {{document: string, start: string | null, end: string | null, left: string, match: string, right: string}} Hit
 * @typedef {{value: string, hits: number, words: number}} Tally
 * @typedef {{total: number, offset: number, hits: Hit[], documents: {id: string, hits: number}[], facets: Record<string, Tally[]>,
 *   searched: number, near: number | null, command: string | null}} Results
 * @typedef {{start?: string, attributes?: Record<string, string>, end?: true, text?: string, marked?: true}} PassageEvent
 * @typedef {{events: PassageEvent[], reopened: number, unfinished: number}} Passage
 * @typedef {{name: string, count: number, values?: {value: string, count: number}[]}} Choice
 * @typedef {{
 *   corpus: Listing,
 *   search: Results,
 *   tags: {tags: Choice[]},
 *   attributes: {attributes: Choice[]},
 *   snippet: {passage: Passage, xml: string, line: number, path: string, cut: boolean},
 *   piece: {passage: Passage, piece: number, pieces: number},
 * }} Routes
 * @typedef {[string, string][]} Pairs
 */

/** @param {string} route @param {Pairs} pairs */
export function address(route, pairs) {
  return `api/${route}?${new URLSearchParams(pairs)}`;
}

/**
 * @template {keyof Routes} R
 * @param {R} route
 * @param {Pairs} pairs
 * @param {AbortSignal} [signal]
 * @returns {Promise<Routes[R]>}
 */
export async function get(route, pairs, signal) {
  const response = await fetch(address(route, pairs), { signal }).catch(() => {
    throw new Error("the server does not answer; it may have been stopped");
  });
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  const cause = [414, 431].includes(response.status)
    ? "the query is too long"
    : `the server answered with status ${response.status}`;
  throw new Error(body?.error?.message ?? cause);
}

/** One request at a time: a new one cancels the last, here and on the server. */
export class Latest {
  #controller = new AbortController();

  cancel() {
    this.#controller.abort();
    this.#controller = new AbortController();
  }

  /**
   * Neither handler is called for a request that was cancelled.
   * @template {keyof Routes} R
   * @param {R} route
   * @param {Pairs} pairs
   * @param {(answer: Routes[R]) => void} done
   * @param {(error: unknown) => void} failed
   */
  async get(route, pairs, done, failed) {
    this.cancel();
    const { signal } = this.#controller;
    await get(route, pairs, signal).then(
      (answer) => signal.aborted || done(answer),
      (error) => signal.aborted || failed(error),
    );
  }
}
