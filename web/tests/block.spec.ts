// One block, step by step.

import { expect, type Page } from "@playwright/test";
import { centreOf, test } from "./playground.js";
import { codec, SAMPLE } from "./programs.js";

/** Of the first plane, on one side. */
async function levels(page: Page, side: number): Promise<number[]> {
  const sides = page.locator('#explanation details[open] h3:text-is("Levels") + .sides').first();
  return (await sides.locator("table").nth(side).locator("td").allTextContents()).map(Number);
}

test("a click explains the block that the command does, and the view follows a dragged value", async ({
  page,
  playground,
}) => {
  await playground.open("#quality=70&zoom=1");
  const centre = await centreOf(page.locator("#stage"));
  await page.mouse.click(centre.x + 60, centre.y + 30);
  await expect(page.locator("#explanation details")).toHaveCount(3);
  const at = await page.inputValue("#at");
  const scale = await page.locator("#right-picture").evaluate((canvas: HTMLCanvasElement) => ({
    dots: canvas.getBoundingClientRect().width / canvas.width,
    middle: canvas.width / 2,
  }));
  expect(Math.abs(Number.parseInt(at, 10) - scale.middle - 60 / scale.dots)).toBeLessThan(1.5);
  const flags = ["--transform=dct", "--effort=fast", "--tune=psnr", "--quality=70", `--at=${at}`, "--json=-"];
  expect(await levels(page, 0)).toEqual(
    JSON.parse(`${codec("explain", SAMPLE, ...flags)}`).planes[0].levels.flat(),
  );

  await page.locator("#explanation summary").last().click();
  const { x, y } = await centreOf(page.getByRole("slider", { name: "Value 3" }));
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 70, y, { steps: 5 });
  await expect(page.locator("#explanation figcaption").last()).toHaveText(/^custom:1,3,8\.\d+,10$/);
  await page.mouse.up();
  await expect(page.locator("#explanation details[open]")).toHaveCount(2);
  await expect(page).toHaveURL(new RegExp(`at=${at}`));
  await page.click("#close-block");
  await expect(page.locator("#inside")).toBeHidden();
});

test("a wipe explains nothing, and a block that cannot be explained says why", async ({
  page,
  playground,
}) => {
  await playground.open();
  const { x, y } = await centreOf(page.locator("#stage"));
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x - 80, y, { steps: 4 });
  await page.mouse.up();
  await expect(page.locator("#inside")).toBeHidden();
  await page.press("#stage", "Enter");
  await expect(page.locator("#explanation figure")).toHaveCount(3);
  await playground.enter("at", "9999,0");
  await expect(page.locator("#block-problem")).toContainText("outside this picture");
  await page.selectOption("#left", "jpeg");
  await page.selectOption("#right", "original");
  await expect(page.locator("#block-problem")).toContainText("this codec's transforms");
});
