// The page as a whole: which view and which form the address asks for.

/** @import {Corpus, Pairs} from "./api.js" */
import { get } from "./api.js";
import { byId, counted, failure, fill } from "./dom.js";
import { Filters } from "./filters.js";
import { Guided } from "./guided.js";
import { showLibrary } from "./library.js";
import { Reader } from "./reader.js";
import { Concordance } from "./results.js";
import * as state from "./state.js";

const TABS = ["search", "guided", "xpath"];

function currentTab() {
  const [first] = state.question();
  if (state.param("xpath") !== null) return "xpath";
  if (state.param("q") !== null) return "search";
  return first ? "guided" : (TABS.find((tab) => tab === state.param("tab")) ?? "search");
}

/** @param {string} tab @param {Pairs} question @returns {Pairs} */
function asking(tab, question) {
  /** @type {Pairs} */
  const named = question.length === 0 && tab !== "search" ? [["tab", tab]] : [];
  return [...named, ...question, ...state.filters(), ...state.preferences()];
}

function setUpTheme() {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (dataset.theme ? dataset.theme === "dark" : system.matches);
  const label = () => (byId("theme").textContent = isDark() ? "Light" : "Dark");
  byId("theme").addEventListener("click", () => {
    dataset.theme = isDark() ? "light" : "dark";
    label();
    localStorage.setItem("theme", dataset.theme);
  });
  system.addEventListener("change", label);
  try {
    dataset.theme = localStorage.getItem("theme") ?? "";
  } catch {
    // With storage turned off, the system's theme is used.
  }
  label();
}

/** @param {Corpus} corpus */
function run(corpus) {
  const [filters, guided, concordance, reader] = [
    new Filters(corpus),
    new Guided(corpus),
    new Concordance(corpus),
    new Reader(corpus),
  ];
  /** @type {Record<string, HTMLInputElement>} */
  const boxes = { search: byId("q"), xpath: byId("xpath") };
  for (const tab of TABS) {
    byId(`form-${tab}`).addEventListener("submit", (event) => {
      event.preventDefault();
      const box = boxes[tab];
      concordance.forget();
      state.go(asking(tab, box ? (box.value.trim() ? [[box.id, box.value]] : []) : guided.pairs()));
    });
  }
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof Element && event.target.matches("input, select");
    if (event.key === "/" && !isTyping && !byId("search-view").hidden) {
      event.preventDefault();
      byId(`form-${currentTab()}`).querySelector("input")?.focus();
    }
  });

  let loaded = "";
  /** @param {boolean} traversed */
  async function render(traversed) {
    const [isReading, tab, question] = [state.param("read") !== null, currentTab(), state.question()];
    const wasReading = byId("search-view").hidden;
    byId("search-view").hidden = isReading;
    byId("reader").hidden = !isReading;
    if (isReading) return reader.show();
    reader.close();
    for (const other of TABS) {
      byId(`form-${other}`).hidden = other !== tab;
      byId(`tab-${other}`).setAttribute("href", state.href(asking(other, other === tab ? question : [])));
      byId(`tab-${other}`).setAttribute("aria-current", String(other === tab));
    }
    // What is half typed stays until the address brings another question.
    const box = boxes[tab];
    if (loaded !== state.href(question) && (traversed || question.length > 0)) {
      if (box) box.value = state.param(box.id) ?? "";
      else guided.load(question);
    }
    loaded = state.href(question);
    if (!box) guided.draw();
    const words = question.filter(([key]) => ["q", "xpath", "tag", "word"].includes(key)).map(([, text]) => text);
    document.title = words.length > 0 ? `${words.join(" ")} · ${corpus.name}` : corpus.name;
    const chosen = filters.draw();
    if (question.length > 0) return concordance.show(wasReading);
    concordance.forget();
    showLibrary(corpus, chosen);
  }

  byId("name").textContent = corpus.name;
  const words = corpus.documents.reduce((sum, entry) => sum + entry.words, 0);
  byId("extent").textContent = `${counted(corpus.documents.length, "document")} · ${counted(words, "word")}`;
  state.start(render);
  if (state.question().length === 0) boxes[currentTab()]?.focus();
}

setUpTheme();
get("corpus", []).then(
  (listing) => run({ ...listing, byId: new Map(listing.documents.map((entry) => [entry.id, entry])) }),
  (error) => {
    fill(byId("status"));
    fill(
      byId("results"),
      failure(error, () => location.reload()),
    );
  },
);
