// The playground shows a picture in its own colours, and a video in its own shape.

import { writeFileSync } from "node:fs";
import { expect, type Page } from "@playwright/test";
import { png } from "./pictures.js";
import { samplesOf, scratch, test } from "./playground.js";
import { proPhoto } from "./profiles.js";
import { codec } from "./programs.js";

/** What `<img>` shows for this red in ProPhoto RGB. */
const [STORED, SHOWN] = [
  [120, 60, 39],
  [181, 50, 45],
];

async function expectRed(page: Page, side: string): Promise<void> {
  const error = async () => {
    const samples = await samplesOf(page.locator(`#${side}-picture`));
    return Math.max(...SHOWN.map((level, at) => Math.abs(level - (samples[at] ?? NaN))));
  };
  await expect.poll(error).toBeLessThanOrEqual(5);
}

test("a profile counts for every side, and for a compressed file", async ({ page, playground }) => {
  writeFileSync(
    scratch("red.png"),
    png(256, 256, () => STORED, proPhoto),
  );
  codec("encode", scratch("red.png"), scratch("red.ortho"));
  await playground.open("#left=jpeg");
  await playground.bring(scratch("red.png"));
  for (const side of ["left", "right"]) await expectRed(page, side);
  await expect(page.locator("#left-note")).toContainText("no colour profile");
  await playground.bring(scratch("red.ortho"));
  await expectRed(page, "right");
});

test("pixels of 64:45 are shown at 16:9", async ({ page, playground }) => {
  const frame = Buffer.concat([Buffer.from("FRAME\n"), Buffer.alloc((90 * 72 * 3) / 2, 128)]);
  writeFileSync(
    scratch("wide.y4m"),
    Buffer.concat([Buffer.from("YUV4MPEG2 W90 H72 F5:1 A64:45\n"), frame, frame]),
  );
  codec("encode", scratch("wide.y4m"), scratch("wide.ortho"));
  await playground.open();
  await playground.bring(scratch("wide.ortho"));
  const shape = async () => {
    const { width = 0, height = 0 } = (await page.locator("#right-picture").boundingBox()) ?? {};
    return width / height;
  };
  await expect.poll(shape).toBeCloseTo(16 / 9, 1);
});
