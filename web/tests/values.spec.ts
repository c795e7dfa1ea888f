// Editing the matrix, and what follows it.

import { readFileSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { centreOf, digest, test } from "./playground.js";
import { codec, decodedByCommand, SAMPLE } from "./programs.js";

const gainOf = (spec: string) =>
  JSON.parse(`${codec("matrix", spec, "--analyze", "--format=json")}`).matrices[0].coding_gain.toFixed(3);

test("everything follows a value while it is dragged", async ({ page, playground }) => {
  await playground.open();
  const drawn = async () => [
    await playground.shown("right-picture"),
    await playground.shown("basis"),
    await page.innerHTML("#polynomials"),
    await page.innerText("#gain"),
  ];
  const [before, left] = [await drawn(), await playground.shown("left-picture")];
  const { x, y } = await centreOf(page.getByRole("slider", { name: "Value 3" }));
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 70, y, { steps: 20 });
  await expect(page.locator("#spec")).toHaveValue(/^custom:1,3,8\.\d+,10$/);
  await playground.idle();
  expect((await drawn()).map((part, index) => part === before[index])).toEqual([false, false, false, false]);
  await page.mouse.up();

  // What is left on the page is of the last value, and of none on the way.
  const [spec, file] = [await page.inputValue("#spec"), test.info().outputPath("expected.ortho")];
  const uncounted = Number(/\(\+(\d+)/.exec(await page.innerText("#right-caption"))?.[1]);
  codec(
    "encode",
    `--transform=${spec}`,
    "--effort=fast",
    "--tune=psnr",
    `--size=${(await playground.bytes("left")) + uncounted}`,
    SAMPLE,
    file,
  );
  expect(await playground.shown("right-picture")).toBe(digest(decodedByCommand(file).data));
  expect(await playground.shown("left-picture")).toBe(left);
  await expect(page.locator("#gain")).toHaveText(`${gainOf(spec)} dB`);
});

test("values are added, removed, typed and moved by keyboard", async ({ page, playground }) => {
  await playground.open("#effort=normal");
  const spec = page.locator("#spec");
  await page.getByRole("button", { name: "Add a value" }).press("Enter");
  await expect(spec).toHaveValue("custom:1,3,6,8,10");
  await expect(page.locator("#block")).toHaveValue("10");
  await expect(page.locator("#effort")).toHaveValue("fast");
  await page.getByRole("button", { name: "Remove the chosen value" }).click();
  await expect(spec).toHaveValue("custom:1,3,6,10");

  await page.getByRole("slider", { name: "Value 1" }).focus();
  for (const key of ["Tab", "ArrowRight"]) await page.keyboard.press(key);
  await expect(spec).toHaveValue("custom:1,3.12,6,10");
  await page.keyboard.press("Delete");
  await expect(spec).toHaveValue("custom:1,6,10");

  await playground.type("7 2");
  await expect(page.locator("#line").getByRole("slider")).toHaveCount(2);
  await expect(page.locator("#left-command")).toContainText("--block 4 ");
  await page.selectOption("#block", "8");
  await expect(spec).toHaveValue("custom:0.8571,2.714,4.857,7");
  const saved = playground.idle().then(() => playground.save("save-matrix"));
  expect(readFileSync(await saved, "utf8")).toBe(
    `${codec("matrix", await spec.inputValue(), "--format=json")}`,
  );
});

test("typed values come back from another block size, and edits are undone", async ({ page, playground }) => {
  await playground.open();
  const spec = page.locator("#spec");
  await expect(page.locator("#undo")).toBeDisabled();
  await playground.type("1,2,7,20");
  for (const block of ["16", "2"]) {
    await page.selectOption("#block", block);
    await expect(page.locator("#line").getByRole("slider")).toHaveCount(Number(block) / 2);
    await page.selectOption("#block", "8");
    await expect(spec).toHaveValue("custom:1,2,7,20");
  }
  await playground.idle();

  const { x, y } = await centreOf(page.getByRole("slider", { name: "Value 3" }));
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 70, y, { steps: 5 });
  await page.mouse.up();
  const dragged = await spec.inputValue();
  expect(dragged).not.toBe("custom:1,2,7,20");
  await page.keyboard.press("Delete");
  await expect(page.locator("#block")).toHaveValue("6");
  await page.keyboard.press("ControlOrMeta+z");
  await expect(spec).toHaveValue(dragged);
  await expect(page.locator("#block")).toHaveValue("8");
  await page.click("#undo");
  await expect(spec).toHaveValue("custom:1,2,7,20");
  await expect(page.getByRole("slider", { name: "Value 3" })).toHaveAttribute("aria-valuenow", "7");
  await page.click("#redo");
  await expect(spec).toHaveValue(dragged);
  await playground.type("dtt");
  await expect(page.locator("#redo")).toBeDisabled();
});

test("by keyboard, Remove takes the chosen value, and the effort comes back", async ({
  page,
  playground,
}) => {
  await playground.open("#effort=quick");
  await page.getByRole("slider", { name: "Value 1" }).focus();
  for (const key of ["Tab", "Enter", "Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await expect(page.locator("#spec")).toHaveValue("custom:1,6,10");

  await page.focus("#block");
  for (const [block, effort] of Object.entries({ 8: "quick", 12: "fast", 16: "quick" })) {
    await page.keyboard.press("ArrowDown");
    await expect(page.locator("#block")).toHaveValue(block);
    await expect(page.locator("#effort")).toHaveValue(effort);
  }
  await expect(page.locator("#left-command")).toContainText("--block 16 --effort quick ");
});

test("a list is read in brackets, and its bad number is named", async ({ page, playground }) => {
  await playground.open();
  for (const typed of ["[1,3,6,11]", "(1, 3, 6, 11)", "[1 3 6 11]"]) {
    await playground.type("1,2,x");
    await expect(page.locator("#spec-problem")).toHaveText("custom:1,2,x: 'x' is not a number");
    await playground.type(typed);
    await expect(page.locator("#spec")).toHaveValue("custom:1,3,6,11");
    await expect(page.locator("#spec-problem")).toBeHidden();
  }
});

test("every family can be started from, and a weighted one keeps its weights", async ({
  page,
  playground,
}) => {
  await playground.open();
  for (const family of await page.locator("#family optgroup option").allTextContents()) {
    await page.selectOption("#family", family);
    await playground.idle();
    await expect(page.locator("#gain")).toHaveText(`${gainOf(family)} dB`);
    await expect(page.locator("#right-command")).toContainText(`--transform ${family} `);
  }
  await page.selectOption("#family", "krawtchouk");
  await playground.idle();
  await page.getByRole("slider", { name: "Value 8" }).press("ArrowLeft");
  await expect(page.locator("#spec")).toHaveValue(/^nodes:-7,-5,-3,-1,1,3,5,6\.\d+\/0\.02857,0\.2,0\.6,1,/);
});

test("bad values and bad addresses get a plain message", async ({ page, playground }) => {
  await playground.open("#effort=<b>slow</b>&right=<b>x</b>&quality=900");
  await expect(page.locator("#problem")).toContainText("effort=<b>slow</b>");
  await expect(page.locator("#right-caption")).toContainText("<b>x</b>: no such matrix");
  await expect(page.locator("#bd-rates")).toContainText("no such matrix");
  await expect(page.locator("#quality")).toHaveValue("100");
  await playground.type("1, 1, 2");
  await expect(page.locator("#spec-problem")).toContainText("1 appears twice");
  await expect(page.locator("b")).toHaveCount(0);
  await playground.type("1, 2");
  await expect(page.locator("#spec-problem")).toBeHidden();
  await playground.open("#aim=size&bpp=0.05&matrix=hahn:1,2");
  const tiny = test.info().outputPath("tiny.pgm");
  writeFileSync(tiny, `P5 16 16 255\n${"az".repeat(128)}`);
  await playground.drop(tiny);
  await expect(page.locator("#right-caption")).toHaveText(/^\d+ bytes is out of reach.*raise/);
});
