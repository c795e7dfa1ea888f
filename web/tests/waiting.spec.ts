// What is shown and saved while the coding takes its time, as it does of a large picture.

import { readFileSync, writeFileSync } from "node:fs";
import { expect, type Page } from "@playwright/test";
import { png, waves } from "./pictures.js";
import { centreOf, scratch, test } from "./playground.js";
import { codec } from "./programs.js";

test("after a change of effort both sides are marked as busy, and Save waits", async ({
  page,
  playground,
}) => {
  await playground.open();
  const release = await playground.stall();
  await page.selectOption("#effort", "quick");
  for (const side of ["left", "right"]) {
    await expect(page.locator(`#${side}-caption`)).toHaveAttribute("aria-busy", "true");
    await expect(page.locator(`#${side}-sign`)).toBeVisible();
  }
  const saved = playground.save("right-save-file");
  await expect(page.locator("#right-save-file")).toHaveClass("waiting");
  await release();
  const file = readFileSync(await saved);
  await expect(page.locator("#right-command")).toContainText("--effort quick");
  expect(file.equals(readFileSync(await playground.save("right-save-file")))).toBe(true);
  await expect(page.locator(".sign:visible")).toHaveCount(0);
});

test("after a change of values, no Save gives the earlier ones or a sketch", async ({ page, playground }) => {
  await playground.open();
  for (const [values, button] of Object.entries({
    "1,2,5,9": "right-save-file",
    "1,2,5,8": "right-save-command",
    "1,2,5,7": "save-matrix",
  })) {
    const release = await playground.stall();
    await playground.enter("spec", values);
    await expect(page.locator("#right-sign")).toBeVisible();
    const saved = playground.save(button);
    await expect(page.locator(`#${button}`)).toHaveClass("waiting");
    await release();
    const file = readFileSync(await saved);
    await playground.idle();
    expect(file.equals(readFileSync(await playground.save(button))), button).toBe(true);
  }
  expect(`${codec("info", await playground.save("right-save-file"))}`).toContain("custom:1,2,5,7");
});

/** The right side's samples in a square at a place of the picture. */
function squareAt(page: Page, x: number, y: number): Promise<string> {
  return page.evaluate(
    ({ x, y }) => {
      const canvas = document.querySelector<HTMLCanvasElement>("#right-picture");
      return `${canvas?.getContext("2d")?.getImageData(x, y, 32, 32).data}`;
    },
    { x, y },
  );
}

test("a drag on a large picture shows the part in view first, and ends in the command's file", async ({
  page,
  playground,
}) => {
  writeFileSync(scratch("large.png"), png(2560, 1920, waves));
  await playground.open("#zoom=2");
  await playground.bring(scratch("large.png"));
  const [seen, unseen] = [await squareAt(page, 1400, 940), await squareAt(page, 2400, 100)];

  // No file of the whole picture is made until the drag ends.
  const release = await playground.stall("code");
  const { x, y } = await centreOf(page.getByRole("slider", { name: "Value 3" }));
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 70, y, { steps: 5 });
  await expect.poll(() => squareAt(page, 1400, 940)).not.toBe(seen);
  const levels = (await squareAt(page, 1400, 940)).split(",").map(Number);
  const errors = levels.map((level, at) => {
    const pixel = waves(1400 + ((at >> 2) % 32), 940 + (at >> 7));
    return Math.abs(level - (pixel[at % 4] ?? 255));
  });
  expect(errors.reduce((sum, error) => sum + error) / errors.length, "it is in its place").toBeLessThan(10);
  expect(await squareAt(page, 2400, 100)).toBe(unseen);
  await expect(page.locator("#right-sign")).toBeVisible();
  await page.mouse.up();
  await release();

  await playground.idle();
  expect(await squareAt(page, 2400, 100)).not.toBe(unseen);
  await playground.runCommand("right");
  const saved = readFileSync(await playground.save("right-save-file"));
  expect(saved.equals(readFileSync(scratch("large-right.ortho")))).toBe(true);
});
