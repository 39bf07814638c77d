// The CQL tab, sorting, and the views that count.

import assert from "node:assert/strict";

import { ATTACK, downloaded, scenario, serve, shows, tei } from "./support.js";

const TRAP = ATTACK.replace("<", "&lt;").replaceAll('"', "&quot;");

/** Each word is `form/lemma/pos`. */
function annotated(title, author, sentences) {
  const token = (word) => word.replace(/(.*)\/(.*)\/(.*)/, '<w lemma="$2" pos="$3">$1</w>').replace("TRAP", TRAP);
  const body = sentences.map((words) => `<s>${words.split(" ").map(token).join(" ")}</s>`).join("\n");
  return tei({ title, author, date: "1900", genre: "Tale", body: `<p>${body}</p>` });
}

serve({
  "sea.xml": annotated("Sea", "Pilot", [
    "Old/old/ADJ ships/ship/NOUN sink/sink/VERB",
    "old/old/ADJ ship/ship/NOUN arrives/arrive/VERB",
    "old/old/ADJ ships/ship/NOUN leave/leave/VERB",
    "a.m./TRAP/ADV tall/tall/ADJ ships/ship/NOUN creak/creak/VERB",
  ]),
  "land.xml": annotated("Land", "Miller", Array(3).fill("mills/mill/NOUN turn/turn/VERB")),
});

const SHIP = `?cql=${encodeURIComponent('[lemma="ship"]')}`;
const keys = (page) => page.locator("tbody .key").allInnerTexts();

scenario("the CQL tab offers annotations, which make a query", "?tab=cql", async (page) => {
  await page.getByRole("button", { name: "ADJ" }).click();
  await page.getByRole("button", { name: "ship", exact: true }).click();
  assert.equal(await page.getByLabel("CQL query").inputValue(), '[pos="ADJ"] [lemma="ship"]');
  await page.keyboard.press("Enter");
  await shows(page, "#status", /^4 hits/);
  await page.getByLabel("CQL query").fill("");
  await page.getByText("Annotations", { exact: true }).click();
  await page.getByRole("button", { name: ATTACK }).click();
  await page.keyboard.press("Enter");
  await shows(page, ".line mark", /^a\.m\.$/);
  assert.equal(await page.evaluate(() => window.attacked), undefined);
});

scenario("a concordance sorts by its right context, and so does its export", SHIP, async (page) => {
  await page.getByLabel("Order").selectOption("By right context");
  await shows(page, ".line:has(.citation)", /^1.*ship arrives/);
  const next = (await page.locator(".line .right").allInnerTexts()).map((text) => text.split(" ")[1]);
  assert.deepEqual(next, ["arrives", "creak", "leave", "sink"]);
  const csv = await downloaded(page, page.getByRole("link", { name: "Export CSV" }));
  assert.match(csv.split("\n")[1], /,ship, arrives/);
});

scenario("a row of frequencies leads to its hits, and the condition can be taken away", SHIP, async (page) => {
  await page.getByRole("button", { name: "Frequencies" }).click();
  await shows(page, "#status", /^2 values/);
  assert.deepEqual(await keys(page), ["ships", "ship"]);
  await page.getByLabel("Count by").selectOption("Word to the left");
  await shows(page, "#status", /^3 values/);
  await page.getByLabel("Ignore case").check();
  await shows(page, "#status", /^2 values/);
  assert.match(await downloaded(page, page.getByRole("link", { name: "Export CSV" })), /left,hits,per_million\nold,3,/);
  await page.getByRole("link", { name: "old", exact: true }).click();
  await shows(page, "#status", /^3 hits/);
  await page.getByRole("button", { name: "left: old ×" }).click();
  await shows(page, "#status", /^4 hits/);
});

scenario("collocates have scores, and lead to the hits that they are near", `${SHIP}&show=collocates`, async (page) => {
  await page.getByLabel("Within").selectOption("Just before");
  await page.locator("[data-key=of]").selectOption("lemma");
  await shows(page, "#status", /^1 collocate$/);
  assert.deepEqual((await page.locator("tbody .figure").allInnerTexts()).slice(0, 4), ["3", "0.63", "3", "13.78"]);
  await page.getByRole("link", { name: "MI", exact: true }).click();
  await shows(page, "[aria-sort]", /^MI$/);
  await page.getByRole("link", { name: "old", exact: true }).click();
  await shows(page, "#status", /^3 hits/);
});

scenario("chosen documents have keywords, which lead to their hits", "?facet.author=Miller", async (page) => {
  await page.getByRole("button", { name: "Keywords" }).click();
  await shows(page, "#status", /most typical/);
  assert.deepEqual(await keys(page), ["mills", "turn", "ships"]);
  const lines = await page
    .locator("td.key bdi")
    .first()
    .evaluate((word) => word.getClientRects().length);
  assert.equal(lines, 1);
  await page.getByRole("link", { name: "turn", exact: true }).click();
  await shows(page, "#status", /^3 hits/);
});
