// A small corpus, a server for it on loopback, and Chromium.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";

import { chromium } from "playwright-core";

export const XCDE = resolve(process.env.CARGO_TARGET_DIR ?? "target", "debug/xcde");
/** Markup that would run a script, if the page ever took text for HTML. */
export const ATTACK = `<img src=x onerror="window.attacked=1">`;
/** The paragraphs of the log: enough for several pages of hits, and several pieces in the reader. */
export const DAYS = 1500;

/** The text of one paragraph of the log. Every tenth has the bell. */
export function day(n) {
  const deed = n % 10 === 0 ? "rings the bell" : "sleeps";
  return `Day d${n} begins with wind and the keeper ${deed} until e${n}.`;
}

export function tei({ title, author, date, genre, body }) {
  return `<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt><title>${title}</title>
    <author>${author}</author></titleStmt></fileDesc><profileDesc><creation><date when="${date}"/></creation>
    <textClass><keywords><term>${genre}</term></keywords></textClass></profileDesc></teiHeader>
    <text><body>${body}</body></text></TEI>`;
}

const days = Array.from({ length: DAYS }, (_, n) => `<p>${day(n).replace("wind", "<hi>wind</hi>")}</p>`);
const escaped = ATTACK.replace("<", "&lt;");
/** By the name of the file. */
export const SOURCES = {
  "log.xml": tei({
    title: "The log",
    author: "Harbour office",
    date: "1887",
    genre: "Diary",
    body: `<div type="log">${days.join("\n")}</div>`,
  }),
  "letters.xml": tei({
    title: "Bell letters",
    author: "Guild of pilots",
    date: "1901-05-02",
    genre: "Letters",
    body: `<div type="letter"><p>The Bell at the café rings.</p><l>A bell rings in verse.</l></div>
     <div type="note"><p>No bell rings here.</p></div>`,
  }),
  "moon.xml": tei({
    title: "القمر",
    author: "Guild of pilots",
    date: "1905",
    genre: "Verse",
    body: `<p xml:lang="ar">طلع نور القمر فوق البحر</p>`,
  }),
  [`${ATTACK}.xml`]: tei({
    title: escaped,
    author: escaped,
    date: "1900",
    genre: escaped,
    body: `<p style="color: red" onclick="window.attacked=1">trap ${escaped}
     <script xmlns="http://www.w3.org/1999/xhtml">window.attacked=1</script>
     <img xmlns="http://www.w3.org/1999/xhtml" src="x" onerror="window.attacked=1"/></p>`,
  }),
};

/** What the tests of a file share, once it has started: `folder`, `server`, its `address`, and `browser`. */
export const site = {};

function writeCorpus(folder, sources) {
  mkdirSync(folder);
  for (const [name, text] of Object.entries(sources)) {
    writeFileSync(join(folder, name), text);
  }
}

async function firstLine(stream) {
  const [line] = await once(createInterface(stream), "line");
  return line;
}

function launchChromium() {
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? candidates.find(existsSync),
    // So that the browser itself asks nothing of the network.
    args: ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
  });
}

/** Serves some sources to the tests of the file that calls it. */
export function serve(sources) {
  before(async () => {
    site.folder = mkdtempSync(join(tmpdir(), "xcde-"));
    writeCorpus(join(site.folder, "texts"), sources);
    const options = { cwd: site.folder, stdio: ["ignore", "pipe", "inherit"] };
    site.server = spawn(XCDE, ["serve", "--build", "texts", "--port", "0"], options);
    site.address = await firstLine(site.server.stdout);
    site.browser = await launchChromium();
  });

  after(async () => {
    site.server?.kill();
    await site.browser?.close();
    rmSync(site.folder, { recursive: true });
  });
}

/** A list that grows with each script error, breach of the policy, and request to elsewhere. */
function watchForFaults(page) {
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (/Content Security|Trusted/i.test(message.text())) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (!request.url().startsWith(site.address)) faults.push(request.url());
  });
  return faults;
}

/** A test in a fresh page, which starts at a query string. It also fails on any fault. */
export function scenario(name, query, steps, options = {}) {
  test(name, async () => {
    const page = await site.browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
    const faults = watchForFaults(page);
    await page.goto(site.address + query);
    await steps(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

/** Waits for the first match of a selector to have a text. */
export async function shows(page, selector, text) {
  await page.locator(selector, { hasText: text }).first().waitFor();
}

/** The text of the file that a link downloads. */
export async function downloaded(page, link) {
  // The wait starts before the click, or it could miss the event.
  const started = page.waitForEvent("download");
  await link.click();
  const download = await started;
  const stream = await download.createReadStream();
  return Buffer.concat(await stream.toArray()).toString();
}
