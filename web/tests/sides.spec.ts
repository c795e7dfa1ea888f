// The two sides: their sizes, views, curves and links.

import { readFileSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { png, waves } from "./pictures.js";
import { centreOf, digest, samplesOf, scratch, test } from "./playground.js";
import { codec, fromBmp, SAMPLE } from "./programs.js";

test("the sides are of one size, and a link brings them back", async ({ page, playground }) => {
  await playground.open();
  const share = (await playground.bytes("right")) / (await playground.bytes("left"));
  expect(share > 0.97 && share <= 1, `${share}`).toBe(true);

  await page.selectOption("#aim", "size");
  await playground.enter("bpp", "0.25");
  await page.selectOption("#effort", "normal");
  await page.selectOption("#tune", "perceptual");
  await playground.type("dct+dst7");
  await page.selectOption("#block", "16");
  await page.fill("#zoom", "2");
  await playground.idle();
  for (const side of ["left", "right"]) {
    // 4800 bytes, and a few for the names of the matrices.
    const command = /--block 16 --effort normal --tune perceptual --size 48[0-2]\d /;
    await expect(page.locator(`#${side}-command`)).toContainText(command);
  }
  await expect(page).toHaveURL(
    /#matrix=dct\+dst7&aim=size&bpp=0.25&block=16&effort=normal&tune=perceptual&zoom=2$/,
  );
  const [link, shown] = [new URL(page.url()).hash, await playground.shown("right-picture")];
  await page.goto("about:blank");
  await playground.open(link);
  expect(await playground.shown("right-picture")).toBe(shown);
  await expect(page.locator("#right-picture")).toHaveAttribute("style", /scale\(4\)/);
});

test("a twin of the DCT gets as many bytes beside its values, and ties", async ({ page, playground }) => {
  await playground.open("#matrix=values(cos((2*k+1)*pi/(2*n)))&block=64");
  const share = (await playground.bytes("right")) / (await playground.bytes("left"));
  expect(share > 0.97 && share < 1.001, `${share}`).toBe(true);
  const apart = Number((await page.innerText("#right-caption")).match(/\+(\d+)\snot\scounted/)?.[1]);
  expect(apart).toBeGreaterThan(200);
  const file = readFileSync(await playground.save("right-save-file"));
  expect(file.length).toBe((await playground.bytes("right")) + apart);
  await expect(page.locator("#bd-rates dd:visible")).toHaveText(/^.?0\.0%$/);
});

test("slow work that is stale is dropped with its worker", async ({ page, playground }) => {
  await playground.open("#left=original&aim=size&bpp=4");
  const shown = await playground.shown("right-picture");
  // The job is never answered, as if it took for ever.
  const release = await playground.stall("code");
  await page.selectOption("#effort", "best");
  await release({ drops: true });
  await page.selectOption("#effort", "fast");
  await playground.idle();
  expect(await playground.shown("right-picture")).toBe(shown);
});

test("the wipe, the zoom, the difference and the block map", async ({ page, playground }) => {
  await playground.open("#left=original&right=auto&effort=normal&block=auto");
  const { x, y } = await centreOf(page.locator("#divider"));
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x - 200, y);
  await page.mouse.up();
  await expect(page).toHaveURL(/wipe=2\d/);
  await page.fill("#zoom", "1");
  await page.press("#stage", "ArrowRight");
  await expect(page.locator("#left-picture")).toHaveAttribute("style", /translate\(-60%, -50%\) scale\(2\)/);

  const [original, decoded] = [
    await samplesOf(page.locator("#left-picture")),
    await samplesOf(page.locator("#right-picture")),
  ];
  const amplified = Uint8ClampedArray.from(decoded, (level, at) =>
    at % 4 === 3 ? 255 : 128 + 8 * (level - original.readUInt8(at)),
  );
  await page.selectOption("#view", "difference");
  expect(await playground.shown("right-picture")).toBe(digest(new Uint8Array(amplified)));

  await page.selectOption("#view", "map");
  await playground.idle();
  const map = test.info().outputPath("map.bmp");
  const text = codec("info", `--map=${map}`, await playground.save("right-save-file"));
  expect(await playground.shown("right-picture")).toBe(digest(fromBmp(readFileSync(map)).data));
  expect(await page.textContent("#right-info")).toBe(`${text}`);
});

test("the browser's JPEG and WebP can be either side", async ({ page, playground }) => {
  for (const [left, right] of [
    ["jpeg", "webp"],
    ["webp", "jpeg"],
  ]) {
    await page.goto("about:blank");
    await playground.open(`#left=${left}&right=${right}&quality=60`);
    const share = (await playground.bytes("right")) / (await playground.bytes("left"));
    expect(share > 0.93 && share <= 1, `${share}`).toBe(true);
    const path = await playground.save("right-save-file");
    expect(readFileSync(path).includes("acsp"), "it has a profile").toBe(false);
    const psnr = Number(`${codec("metrics", SAMPLE, path)}`.match(/PSNR +([\d.]+)/)?.[1]);
    expect(await playground.decibels("right")).toBeCloseTo(psnr, 0);
  }
  await expect(page.locator("#bd-rates dd:visible")).toHaveText([/^.\d+\.\d%$/, /^.\d+\.\d%$/]);
});

test("a cut-out is scored over one background, with JPEG as without", async ({ page, playground }) => {
  const alpha = (x: number, y: number) => Math.min(255, Math.max(0, 6 * (70 - Math.hypot(x - 96, y - 80))));
  writeFileSync(
    scratch("cut-out.png"),
    png(192, 160, (x, y) => [...waves(x, y), alpha(x, y)]),
  );
  await playground.open("#left=jpeg&right=dct&quality=90");
  await playground.bring(scratch("cut-out.png"));
  await expect(page.locator("#status")).toContainText("scored over the grey");
  for (const side of ["left", "right"]) {
    const shown = await samplesOf(page.locator(`#${side}-picture`));
    let sum = 0;
    for (let pixel = 0; pixel < 192 * 160; pixel++) {
      const [x, y] = [pixel % 192, Math.floor(pixel / 192)];
      waves(x, y).forEach((level, channel) => {
        const found = (shown.readUInt8(4 * pixel + channel) - 0x88) * shown.readUInt8(4 * pixel + 3);
        sum += (Math.round(found / 255) - Math.round(((level - 0x88) * Math.floor(alpha(x, y))) / 255)) ** 2;
      });
    }
    const psnr = 10 * Math.log10((255 ** 2 * 3 * 192 * 160) / sum);
    expect(psnr).toBeGreaterThan(35);
    expect(await playground.decibels(side)).toBeCloseTo(psnr, 0);
  }
  await expect(page.locator("#stage")).toHaveCSS("background-color", "rgb(136, 136, 136)");
});

test("a size that JPEG cannot reach is said", async ({ page, playground }) => {
  writeFileSync(
    scratch("plain.png"),
    png(160, 160, (x) => [x, x, x]),
  );
  await playground.open("#left=jpeg&aim=size&bpp=1");
  await expect(page.locator("#left-note")).toBeEmpty();
  await playground.enter("bpp", "8");
  await playground.bring(scratch("plain.png"));
  await expect(page.locator("#left-note")).toContainText("Not equal: it cannot reach 25,600 bytes");
  await playground.enter("bpp", "0.05");
  await expect(page.locator("#left-caption")).toContainText("160 bytes is out of reach");
  await expect(page.locator("#left-note")).toBeEmpty();
});

test("a block size is obeyed, and a matrix that cannot obey it says so", async ({ page, playground }) => {
  await playground.open("#left=dct&right=dtt&block=32");
  await expect(page.locator("#block")).toHaveValue("32");
  for (const side of ["left", "right"]) {
    await expect(page.locator(`#${side}-command`)).toContainText("--block 32 ");
    await expect(page.locator(`#${side}-note`)).toBeEmpty();
  }
  await page.selectOption("#left", "hevc");
  await expect(page.locator("#left-note")).toHaveText("In blocks of 8, the only size of this matrix.");

  await playground.open("#matrix=custom:1,2&block=8");
  await expect(page.locator("#right-note")).toContainText("In blocks of 4,");
  await expect(page.locator("#left-command")).toContainText("--block 8 ");
  await playground.open("#matrix=custom:1,2,4");
  await expect(page.locator("#left-command")).toContainText("--block 6 ");
  await expect(page.locator("#right-note")).toBeEmpty();

  await page.selectOption("#family", "hevc");
  await expect(page.locator("#block")).toHaveValue("8");
  await page.selectOption("#block", "16");
  await expect(page.locator("#right-note")).toContainText("In blocks of 8,");
  await expect(page.locator("#left-command")).toContainText("--block 16 ");
});

test("the curves fill in, to the BD-rate that `codec compare` gives", async ({ page, playground }) => {
  await playground.open();
  for (const metric of ["psnr", "ms-ssim"]) {
    await page.selectOption("#metric", metric);
    const table = codec(
      "compare",
      SAMPLE,
      "--transform=dct",
      "--transform=custom:1,3,6,10",
      `--metric=${metric}`,
    );
    const expected = Number(`${table}`.match(/custom:1,3,6,10 +(\S+)%/)?.[1]);
    await expect(page.locator("#curves")).toHaveAttribute("aria-busy", "false");
    expect(Math.abs(Number.parseFloat(await page.innerText("#bd-rates dd:visible")) - expected)).toBeLessThan(
      0.06,
    );
  }
  const marks = page.locator("#plots > svg").first().locator(".mark");
  await expect(marks).toHaveCount(12);
  const { x, y } = await centreOf(marks.first());
  // A late scroll event hides the tip.
  await expect(async () => {
    await page.mouse.move(x, y, { steps: 2 });
    expect(await page.locator("#tip:visible").allInnerTexts()).toEqual([
      expect.stringMatching(/^Your matrix: .* bpp/),
    ]);
  }).toPass();
});
