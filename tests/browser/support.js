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
export const ATTACK = `<img src=x onerror="window.attacked=1">`;
export const DAYS = 1500;
export const day = (n) =>
  `Day d${n} begins with wind and the keeper ${n % 10 ? "sleeps" : "rings the bell"} until e${n}.`;

function tei(title, author, date, genre, body) {
  return `<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt><title>${title}</title>
    <author>${author}</author></titleStmt></fileDesc><profileDesc><creation><date when="${date}"/></creation>
    <textClass><keywords><term>${genre}</term></keywords></textClass></profileDesc></teiHeader>
    <text><body>${body}</body></text></TEI>`;
}

const days = Array.from({ length: DAYS }, (_, n) => `<p>${day(n).replace("wind", "<hi>wind</hi>")}</p>`);
const escaped = ATTACK.replace("<", "&lt;");
export const SOURCES = {
  "log.xml": tei("The log", "Harbour office", "1887", "Diary", `<div type="log">${days.join("\n")}</div>`),
  "letters.xml": tei(
    "Bell letters",
    "Guild of pilots",
    "1901-05-02",
    "Letters",
    `<div type="letter"><p>The Bell at the café rings.</p><l>A bell rings in verse.</l></div>
     <div type="note"><p>No bell rings here.</p></div>`,
  ),
  "moon.xml": tei("القمر", "Guild of pilots", "1905", "Verse", `<p xml:lang="ar">طلع نور القمر فوق البحر</p>`),
  [`${ATTACK}.xml`]: tei(
    escaped,
    escaped,
    "1900",
    escaped,
    `<p style="color: red" onclick="window.attacked=1">trap ${escaped}
     <script xmlns="http://www.w3.org/1999/xhtml">window.attacked=1</script>
     <img xmlns="http://www.w3.org/1999/xhtml" src="x" onerror="window.attacked=1"/></p>`,
  ),
};

export const site = {};

before(async () => {
  site.folder = mkdtempSync(join(tmpdir(), "xcde-"));
  mkdirSync(join(site.folder, "texts"));
  for (const [name, text] of Object.entries(SOURCES)) writeFileSync(join(site.folder, "texts", name), text);
  const options = { cwd: site.folder, stdio: ["ignore", "pipe", "inherit"] };
  site.server = spawn(XCDE, ["serve", "--build", "texts", "--port", "0"], options);
  [site.address] = await once(createInterface(site.server.stdout), "line");
  const onPath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);
  site.browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath,
    args: ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
  });
});

after(async () => {
  site.server?.kill();
  await site.browser?.close();
  rmSync(site.folder, { recursive: true });
});

/** A test in a fresh page. It also fails on a script error, a breach of the policy, or a request to elsewhere. */
export function scenario(name, query, steps, options = {}) {
  test(name, async () => {
    const page = await site.browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Content Security|Trusted/i.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => request.url().startsWith(site.address) || faults.push(request.url()));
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

export async function downloaded(page, locator) {
  const [download] = await Promise.all([page.waitForEvent("download"), locator.click()]);
  return Buffer.concat(await (await download.createReadStream()).toArray()).toString();
}
