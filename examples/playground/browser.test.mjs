// Uses the page in headless Chromium, which is found on the PATH or named by CHROMIUM.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";

import { chromium } from "playwright-core";

import { serve } from "./server.mjs";

const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert(executablePath, "`chromium` is not on the PATH, and CHROMIUM does not name it");

const { server, address } = await serve(0);
const browser = await chromium.launch({ executablePath });
after(() => browser.close().finally(() => server.close()));

/** A test on a fresh page, which must log no error. */
function onPage(name, steps) {
  test(name, async () => {
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (line) => line.type() === "error" && errors.push(line.text()));
    await page.goto(address);
    await page.waitForSelector("option", { state: "attached" });
    const texts = (selector) => page.locator(selector).allTextContents();
    const value = () => page.textContent("#value");
    const write = async (formula, json = "") => {
      await page.fill("#document", json);
      await page.fill("#formula", formula);
    };
    await steps({ page, texts, value, write });
    assert.deepEqual(errors, []);
    await page.close();
  });
}

onPage("each dialect's sample has its value", async ({ page, texts, value }) => {
  const values = { Standard: "48.13", Solid: "63", Generator: "4", Stone: "Number.Rational(11, 12)", Zilly: "48", Food: "120" };
  assert.deepEqual(await texts("option"), Object.keys(values));
  for (const [dialect, expected] of Object.entries(values)) {
    await page.selectOption("#dialect", dialect);
    assert.equal(await value(), expected);
  }
});

onPage("another dialect reads the same text by its own rules", async ({ page, value, write }) => {
  await write("7 / 2");
  assert.equal(await value(), "3.5");
  await page.selectOption("#dialect", "Solid");
  assert.equal(await value(), "3");
});

onPage("a mistake is underlined, and a click fixes it", async ({ page, texts, value, write }) => {
  await write("len('é😀') + sqr(side)", '{ "side": 9 }');
  assert.deepEqual([await texts("mark"), await value()], [["sqr"], ""]);
  await page.click("#mistakes button");
  assert.equal(await page.inputValue("#formula"), "len('é😀') + sqrt(side)");
  assert.deepEqual([await texts("mark"), await value()], [[], "5.0"]);

  await write("1 +");
  assert.equal((await texts("mark")).length, 1);
});

onPage("completions follow the cursor, and know the document", async ({ page, texts, value, write }) => {
  await write("'😀' ++ user.na ++ '!'", '{ "user": { "name": "A", "age": 30 } }');
  for (const _ of " ++ '!'") await page.keyboard.press("ArrowLeft");
  await page.waitForFunction(() => document.getElementById("offers").firstChild?.textContent === "name");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  assert.match(await value(), /😀A!/);

  await write("hyp");
  assert.match((await texts("#offers button"))[0], /^hypot\(/);
});

onPage("a formula of just x is plotted", async ({ page, texts, value, write }) => {
  const strokes = async (letter) => (await page.getAttribute(".curve", "d")).split(letter).length - 1;
  await write("x^2");
  assert.deepEqual([await texts("#plot text"), await texts("#mistakes li"), await value()], [["100", "0"], [], ""]);
  await page.fill("#to", "20");
  assert.deepEqual(await texts("#plot text").then(([most]) => most), "400");

  await write("sqrt(x^2 - 4)");
  assert.equal(await strokes("M"), 2);
  await page.selectOption("#dialect", "Solid");
  await write("x * x");
  assert.equal(await strokes("L"), 30);
  assert(await page.isVisible("#plot"));
  await write("x * y", '{ "x": 2, "y": 3 }');
  assert.deepEqual([await page.isVisible("#plot"), await value()], [false, "6"]);
});

onPage("markup stays text", async ({ page, texts, value, write }) => {
  const markup = "<b id=made>bold</b>";
  const assertIsText = async (selector) => {
    assert((await texts(selector)).join().includes(markup), selector);
    assert.equal(await page.locator("#made").count(), 0);
  };
  await write("note", JSON.stringify({ note: markup }));
  await assertIsText("#value");
  await write(`\`${markup}\`(1)`);
  await assertIsText("#mistakes");
  await assertIsText("mark");
  await write("bol", JSON.stringify({ [markup]: 1 }));
  await assertIsText("#offers");
});

onPage("a bad document is named as the cause", async ({ texts, write }) => {
  for (const json of ['{ "a": ', "[1]", "{} {}", `{ "a": ${"[".repeat(5000)}`]) {
    await write("a", json);
    assert.match((await texts("#mistakes li")).join(), /^the document is not a JSON object/);
    assert.deepEqual(await texts("mark"), []);
  }
});

onPage("deep and endless programs meet a limit", async ({ page, texts, value, write }) => {
  const programs = [
    ["Standard", "abs(".repeat(5000), /nesting limit/],
    ["Standard", "(f => f(f))(f => f(f))", /nesting/],
    ["Standard", "any(range(0, 10^15), i => i < x * x - 200)", /steps limit/],
    ["Standard", "repeat('ab', 2^32 + 1)", /memory limit/],
    ["Zilly", "Z => Z f := fn (Z a) -> sub(1)(f(a)); f(1)", /call depth limit/],
    ["Food", "x || x && x | x ^ x & x == x < x << x + x * (".repeat(5000), /nesting limit/],
  ];
  for (const [dialect, formula, limit] of programs) {
    await page.selectOption("#dialect", dialect);
    await write(formula, '{ "x": 1 }');
    assert.match((await texts("#mistakes li")).join(), limit);
  }
  await write(`${"(".repeat(60)}7${")".repeat(60)}`);
  assert.equal(await value(), "7");
});

onPage("times have the page's clock, and named zones", async ({ page, value, write }) => {
  await page.clock.setFixedTime("2025-01-15T20:00:00Z");
  await write("today('Asia/Tokyo')");
  assert.equal(await value(), "2025-01-16");
});
