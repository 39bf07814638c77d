// The page of `xcde serve`, as a scholar uses it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

import { ATTACK, DAYS, SOURCES, XCDE, day, downloaded, scenario, serve, shows, site } from "./support.js";

serve(SOURCES);

const link = (page, name) => page.getByRole("link", { name, exact: true });
const button = (page, name) => page.getByRole("button", { name, exact: true });
const field = (page, name) => page.getByLabel(name, { exact: true });

async function search(page, text) {
  await page.locator("#q").fill(text);
  await page.keyboard.press("Enter");
}

scenario("one box ignores case and accents, and takes phrases", "", async (page) => {
  await shows(page, ".library", "The log");
  await page.keyboard.type("CAFE\n");
  await shows(page, "#status", /^1 hit in 1 of 4 documents$/);
  assert.deepEqual(await page.locator(".line mark").allTextContents(), ["café"]);
  await search(page, '"bell rings"');
  await shows(page, "#status", /^2 hits/);
  await search(page, "zzz");
  await shows(page, ".notice", "Nothing was found");
});

scenario("facets, bars and pages narrow the hits, and the back button undoes each", "?q=bell", async (page) => {
  await shows(page, "#status", /^154 hits in 2 of 4/);
  assert.deepEqual(await page.locator(".columns .count").allTextContents(), ["150", "4"]);
  await link(page, "Next").click();
  await shows(page, ".line > .count", /^51$/);
  await page.getByRole("checkbox", { name: "Guild of pilots" }).check();
  await shows(page, "#status", /^4 hits in 1 of 2/);
  await page.getByRole("checkbox", { name: "Verse" }).check();
  await shows(page, "#status", /^No hits/);
  await page.goBack();
  await page.reload();
  await shows(page, "#status", /^4 hits in 1 of 2/);
  assert.ok(await page.getByRole("checkbox", { name: "Guild of pilots" }).isChecked());
  await page.goBack();
  await shows(page, ".pager", "Page 2 of 4");
  await page.locator(".rows a", { hasText: "The log" }).click();
  await shows(page, "#status", /^150 hits$/);
  await search(page, "wind");
  await shows(page, "#status", /^1,500 hits$/);
  await page.goBack();
  await shows(page, "#status", /^150 hits$/);
  assert.equal(await page.locator("#q").inputValue(), "bell");
});

scenario("the guided form offers what the corpus has, and shows a command that works", "", async (page) => {
  await link(page, "Guided").click();
  await field(page, "Part of the document").selectOption("body");
  await button(page, "+ Element").click();
  await field(page, "Element 1").selectOption({ label: "div (3)" });
  await button(page, "+ Attribute").click();
  await field(page, "Attribute 1.1").selectOption({ label: "type (3)" });
  await page.locator('datalist option[label="letter (1)"]').waitFor({ state: "attached" });
  await field(page, "Value 1.1").fill("letter");
  await button(page, "+ Element").click();
  await field(page, "Element 2").selectOption({ label: "p (1)" });
  await field(page, "Word 1").fill("bell");
  await button(page, "+ Word").click();
  await field(page, "Mode of word 2").selectOption("prefix");
  await field(page, "Word 2").fill("ring");
  await field(page, "Greatest distance in words").fill("4");
  await shows(page, "#guided-command", "--proximity 4");
  await page.keyboard.press("Enter");
  await shows(page, ".line mark", "Bell at the café rings");
  const line = await page.locator("#guided-command code").textContent();
  const command = line.split(" ").slice(1);
  assert.match(
    execFileSync(XCDE, command, { cwd: site.folder }).toString(),
    /^[^\n]*\[Bell at the café rings\][^\n]*\n$/,
  );
  await page.reload();
  assert.equal(await field(page, "Value 1.1").inputValue(), "letter");
  assert.equal(await field(page, "Mode of word 2").inputValue(), "prefix");
  await button(page, "Remove element 2").click();
  await button(page, "Search").click();
  await shows(page, "#status", /^3 hits/);
});

scenario("the XPath tab gives nodes, values and errors", "?tab=xpath", async (page) => {
  for (const { expression, selector, text } of [
    { expression: "//l", selector: ".line mark", text: "A bell rings in verse." },
    { expression: "count(//p)", selector: ".value", text: /^1500$/ },
    { expression: "//p[", selector: "[role=alert]", text: "column 5" },
  ]) {
    await page.locator("#xpath").fill(expression);
    await page.keyboard.press("Enter");
    await shows(page, selector, text);
  }
});

scenario("a hit opens by keyboard, widens, narrows and shows its XML", "?q=d700", async (page) => {
  // Waits for the snippet to have so many words: the hit, and its context on both sides.
  const holds = (count) =>
    page.waitForFunction(
      (count) => document.querySelector(".passage")?.textContent.match(/\w+/g).length === count,
      count,
    );
  await page.locator(".line").focus();
  await page.keyboard.press("Enter");
  await holds(101);
  await button(page, "Wider").press("Enter");
  await holds(201);
  await page.keyboard.press("Enter");
  await holds(501);
  await button(page, "Narrower").click();
  await holds(201);
  await button(page, "XML").click();
  await page.reload();
  await shows(page, ".snippet pre", "Day <xml_hit>d700</xml_hit> begins with <hi>wind</hi>");
  await page.locator(".line").press("Escape");
  await page.locator(".snippet").waitFor({ state: "detached" });
});

scenario("the reader starts at the hit and loads the rest piece by piece", "?q=d900&hit=1", async (page) => {
  await link(page, "Read on").click();
  await page.waitForFunction(() => {
    const top = document.querySelector("#reader mark")?.getBoundingClientRect().top;
    return top > 0 && top < innerHeight;
  });
  const paragraphs = () => page.locator('#reader [data-tag="p"]').allTextContents();
  assert.ok((await paragraphs()).length < DAYS / 2);
  while (await button(page, "Earlier text").count()) {
    const before = (await paragraphs()).length;
    await button(page, "Earlier text").click();
    await page.locator('#reader [data-tag="p"]').nth(before).waitFor();
  }
  // Each try scrolls to the end, which makes the reader fetch another piece.
  await page.waitForFunction(() => {
    scrollTo(0, document.body.scrollHeight);
    return document.querySelector("#reader").textContent.includes("End of the document");
  });
  assert.deepEqual(
    await paragraphs(),
    Array.from({ length: DAYS }, (_, n) => day(n)),
  );
  await field(page, "Place in the document").fill("2");
  await button(page, "Earlier text").waitFor();
  await page.goBack();
  await shows(page, ".snippet mark", "d900");
  assert.ok(await page.locator(".line").evaluate((line) => line === document.activeElement));
});

scenario("all the hits export as CSV, and the original downloads", "?q=bell&facet.genre=Diary&hit=1", async (page) => {
  const csv = await downloaded(page, link(page, "Export CSV"));
  const rows = csv.trimEnd().split("\n");
  assert.equal(rows.length, 151);
  assert.match(rows[150], /rings the ,bell, until e1490\..*,The log,Harbour office,1880–1889,Diary$/);
  assert.equal(await downloaded(page, link(page, "Download XML")), SOURCES["log.xml"]);
});

scenario("markup in a document, a file name or a query stays text", "", async (page) => {
  const isInert = async () => {
    assert.equal(await page.locator("body img, body script, [onclick], .passage [style]").count(), 0);
    assert.equal(await page.evaluate(() => window.attacked), undefined);
  };
  await shows(page, ".library", ATTACK);
  await isInert();
  await search(page, `trap ${ATTACK}`);
  await page.locator(".line").first().click();
  await shows(page, ".snippet .passage", ATTACK);
  await isInert();
  await button(page, "XML").click();
  await shows(page, ".snippet pre", "<script");
  await isInert();
  await link(page, "Read on").click();
  await shows(page, "#reader .passage", ATTACK);
  await isInert();
  for (const key of ["doc", "read", "xpath", "facet.author"]) {
    const query = new URLSearchParams({ [key]: "<img src=x>", word: "trap" });
    await page.goto(`${site.address}?${query}`);
    await page.locator(".notice").waitFor();
    await isInert();
  }
});

scenario("right-to-left text runs from the right", "?q=القمر&facet.genre=Verse&hit=2", async (page) => {
  await shows(page, ".snippet mark", "القمر");
  const left = await page.locator(".left").last().boundingBox();
  const right = await page.locator(".right").last().boundingBox();
  assert.ok(left.x > right.x);
  assert.equal(await page.locator('[data-tag="p"]').evaluate((p) => getComputedStyle(p).direction), "rtl");
});

scenario(
  "on a phone in the dark, nothing is wider than the screen",
  "",
  async (page) => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    for (const { query, ready } of [
      { query: "?q=bell&hit=1&view=xml", ready: "pre" },
      { query: "?tag=div&with=type&value=log&tag=p&word=a&word=b", ready: ".command" },
      { query: "?read=log.xml", ready: ".passage" },
    ]) {
      await page.goto(site.address + query);
      await page.locator(ready).first().waitFor();
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, query);
    }
    assert.equal(await background(), "rgb(25, 24, 22)");
    await button(page, "Light").click();
    await page.reload();
    assert.equal(await background(), "rgb(250, 248, 244)");
  },
  { viewport: { width: 360, height: 700 }, colorScheme: "dark", isMobile: true },
);

scenario("a search says that it is waiting, and can be tried again when it fails", "", async (page) => {
  // The first search is held back from the server, and then broken off.
  const held = new Promise((resolve) => page.route("**/api/search*", resolve, { times: 1 }));
  await search(page, "verse");
  await shows(page, "#status", "Searching");
  const request = await held;
  await request.abort();
  await shows(page, "[role=alert]", "The server does not answer");
  await button(page, "Try again").click();
  await shows(page, "#status", /^2 hits/);
});
