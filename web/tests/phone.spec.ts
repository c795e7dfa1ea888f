// The playground on a narrow screen, and under a finger.

import { writeFileSync } from "node:fs";
import { expect, type Page } from "@playwright/test";
import { centreOf, scratch, test } from "./playground.js";
import { codec, SAMPLE } from "./programs.js";

test.use({ viewport: { width: 390, height: 740 } });

test("a message can be closed, and a compressed file puts the editor away", async ({ page, playground }) => {
  await playground.open("#view=map");
  await expect(page.locator("#right-info")).toContainText("Syntax element");
  expect(await page.evaluate("document.documentElement.scrollWidth <= innerWidth")).toBe(true);
  await expect(page.locator("#banner")).toBeHidden();
  writeFileSync(scratch("notes.txt"), "words");
  await playground.drop(scratch("notes.txt"));
  await expect(page.locator("#banner")).toContainText("this is not a picture");
  await page.click("#dismiss");
  await expect(page.locator("#banner")).toBeHidden();

  codec("encode", SAMPLE, scratch("photo.ortho"));
  await playground.bring(scratch("photo.ortho"));
  for (const id of ["line", "spec", "portrait"]) await expect(page.locator(`#${id}`)).toBeHidden();
  await page.click("#back");
  const handle = await page.getByRole("slider", { name: "Value 1" }).boundingBox();
  expect([handle?.width, handle?.height].map((side) => Math.round(side ?? 0))).toEqual([44, 44]);
});

async function swipe(
  page: Page,
  { x, y }: { x: number; y: number },
  across: number,
  down = 0,
): Promise<void> {
  const session = await page.context().newCDPSession(page);
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x, y }] });
  for (const share of [0.05, 0.1, 0.2, 0.5, 1]) {
    const touchPoints = [{ x: x + share * across, y: y + share * down }];
    await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

test.describe("with a finger, in the dark", () => {
  test.skip(({ browserName }) => browserName !== "chromium", "only Chromium's driver can swipe");
  test.use({ hasTouch: true, isMobile: true, colorScheme: "dark" });

  test("a swipe across drags a value and the wipe", async ({ page, playground }) => {
    await playground.open();
    await swipe(page, await centreOf(page.getByRole("slider", { name: "Value 3" })), -40);
    await expect(page.locator("#spec")).toHaveValue(/^custom:1,3,4\.\d+,10$/);
    await expect(page.locator("#stage")).toBeInViewport({ ratio: 1 });
    await swipe(page, await centreOf(page.locator("#divider")), 89.5);
    await expect(page.locator("#wipe")).toHaveValue("75");
    await expect(page.locator("body")).toHaveCSS("background-color", "rgb(22, 24, 28)");
  });

  for (const [place, selector, offset] of [
    ["the picture", "#stage", 90],
    ["the wipe's line", "#divider", 0],
    ["a value", "#line .chosen", 0],
    ["beside a value", "#line .chosen", -26],
  ] as const) {
    test(`a swipe up from ${place} scrolls, and moves nothing`, async ({ page, playground }) => {
      await playground.open();
      const { x, y } = await centreOf(page.locator(selector));
      await swipe(page, { x: x + offset, y }, 30, -120);
      await expect.poll(() => page.evaluate("scrollY")).toBeGreaterThan(50);
      await expect(page.locator("#wipe")).toHaveValue("50");
      await expect(page.locator("#spec")).toHaveValue("custom:1,3,6,10");
      await expect(page.locator("#inside")).toBeHidden();
    });
  }
});
