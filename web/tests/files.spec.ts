// Files brought to the playground, and taken from it.

import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { png, waves } from "./pictures.js";
import { digest, scratch, test } from "./playground.js";
import { codec, decodedByCommand, inRepository, SAMPLE } from "./programs.js";

function compressed(name: string, source = SAMPLE): string {
  codec("encode", source, scratch(name));
  return scratch(name);
}

test("the saved command gives the saved file, whatever the picture is called", async ({
  page,
  playground,
}) => {
  const name = "-<img src=x> it's $HOME.jpg";
  codec("decode", compressed("sample.ortho"), scratch(name));
  await playground.open("#tune=perceptual");
  await playground.drop(scratch(name));
  await expect(page.locator("#status")).toHaveText(`${name}, 480 \u00d7 320`);
  await playground.idle();
  await expect(page.locator("img")).toHaveCount(0);
  for (const side of ["left", "right"]) {
    await playground.runCommand(side);
    const made = readFileSync(scratch(name.replace(".jpg", `-${side}.ortho`)));
    expect(made.equals(readFileSync(await playground.save(`${side}-save-file`)))).toBe(true);
  }
});

test("a photo's position is left out of its files unless it is asked for", async ({ page, playground }) => {
  const place = 'exif:GPSLatitude="48,51.5N"';
  const note = Buffer.from(`XML:com.adobe.xmp\0\0\0\0\0<x:xmpmeta><rdf:Description ${place}/></x:xmpmeta>`);
  writeFileSync(scratch("home.png"), png(96, 64, waves, { iTXt: note }));
  await playground.open();
  await playground.bring(scratch("home.png"));
  for (const isAsked of [false, true]) {
    if (isAsked) await page.selectOption("#metadata", "all");
    for (const side of ["left", "right"]) {
      const saved = await playground.save(`${side}-save-file`);
      expect(codec("decode", "--format=png", saved, "-").includes(place)).toBe(isAsked);
      await playground.runCommand(side);
      expect(readFileSync(scratch(`home-${side}.ortho`)).equals(readFileSync(saved))).toBe(true);
      rmSync(scratch(`home-${side}.ortho`));
    }
  }
});

test("a picture is chosen", async ({ page, playground }) => {
  await playground.open();
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click("#choose")]);
  await chooser.setFiles({ name: "dot.pgm", mimeType: "", buffer: Buffer.from("P2 1 1 255 9\n") });
  await expect(page.locator("#status")).toHaveText("dot.pgm, 1 \u00d7 1");
  await expect(page.locator("#left-caption")).toContainText("bytes");
});

test("a picture is pasted", async ({ page, context, playground }) => {
  test.skip(!playground.isChromium, "in headless Firefox, a picture on the clipboard gives an empty paste");
  await playground.open();
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate(async () => {
    const canvas = new OffscreenCanvas(70, 50);
    canvas.getContext("2d")?.fillRect(0, 0, 30, 30);
    await navigator.clipboard.write([new ClipboardItem({ "image/png": canvas.convertToBlob() })]);
  });
  await page.keyboard.press("ControlOrMeta+V");
  await expect(page.locator("#status")).toContainText("image.png, 70 \u00d7 50");
});

test("the browser reads what the library leaves to other programs", async ({ page, playground }) => {
  execFileSync("avifenc", ["--speed", "10", SAMPLE, scratch("sample.avif")]);
  await playground.open();
  await playground.drop(scratch("sample.avif"));
  await expect(page.locator("#status")).toContainText("sample.avif, 480 \u00d7 320; the browser read it");
  await expect(page.locator("#right-caption")).toContainText("bytes");
});

test("a compressed file is shown with what `info` says", async ({ page, playground }) => {
  const path = compressed("photo.ortho");
  await playground.open();
  const before = await playground.shown("right-picture");
  await playground.drop(path);
  await expect.poll(() => page.textContent("#file-info")).toBe(`${codec("info", path)}`);
  await expect.poll(() => playground.shown("right-picture")).toBe(digest(decodedByCommand(path).data));
  await expect(page.locator("#pause")).toBeHidden();
  await page.click("#back");
  await playground.idle();
  expect(await playground.shown("right-picture")).toBe(before);
});

test("a video plays, starts again and pauses", async ({ page, playground }) => {
  const path = compressed("clip.ortho", inRepository("assets/sample.y4m"));
  await playground.open();
  await page.evaluate(() => {
    const put = CanvasRenderingContext2D.prototype.putImageData;
    const seen: string[] = [];
    CanvasRenderingContext2D.prototype.putImageData = function (image: ImageData) {
      if (image.width === 120) seen.push(image.data.join());
      document.title = `${new Set(seen).size} frames${seen.lastIndexOf(seen[0] ?? "") > 6 ? ", again" : ""}`;
      Reflect.apply(put, this, [image, 0, 0]);
    };
  });
  await playground.drop(path);
  const { frames } = JSON.parse(`${codec("info", "--json=-", path)}`);
  await expect(page).toHaveTitle(`${frames} frames, again`);
  await page.getByRole("button", { name: "Pause" }).click();
  await expect(page.locator("#pause")).toHaveText("Play");
  await expect(page.locator("#file-info")).toContainText("Frames");
});

for (const view of ["difference", "map"]) {
  test(`a compressed file opens in the plain view, not in that of the ${view}`, async ({
    page,
    playground,
  }) => {
    await playground.open(`#view=${view}`);
    await playground.drop(compressed("clip.ortho", inRepository("assets/sample.y4m")));
    await expect(page.locator("#file-info")).toContainText("Frames");
    await expect(page.locator("#view")).toHaveValue("picture");
    await expect(page.locator("#pause")).toBeVisible();
    await expect(page.locator("#difference")).toHaveJSProperty("disabled", true);
  });
}

test("a bad file gets a plain message, and the picture stays", async ({ page, playground }) => {
  await playground.open();
  const before = await playground.shown("right-picture");
  // The library goes by the type of its item, and Chromium and Firefox read no HEIC.
  execFileSync("avifenc", ["--speed", "10", SAMPLE, scratch("sample.avif")]);
  const heic = readFileSync(scratch("sample.avif"), "latin1")
    .replaceAll("avif", "heic")
    .replace("av01", "hvc1");
  const damaged = png(8, 8, waves);
  damaged.writeUInt32BE(0, damaged.length - 16);
  const cases = [
    [
      "phone.heic",
      Buffer.from(heic, "latin1"),
      "HEIC cannot be read in this browser; convert it to PNG first",
    ],
    ["damaged.png", damaged, "the file is damaged: the checksum of its IDAT chunk is wrong"],
    ["<b>.png", "words", "this is not a picture"],
    ["empty.png", "", "the file is empty"],
    ["cut.png", readFileSync(SAMPLE).subarray(0, 5000), "the file is cut short"],
    ["cut.ortho", readFileSync(compressed("whole.ortho")).subarray(0, 500), "the file is cut short"],
    ["huge.pgm", "P5 60000 60000 255\n", "60000 x 60000 is more than the limit"],
  ] as const;
  for (const [name, content, message] of cases) {
    writeFileSync(scratch(name), content);
    await playground.drop(scratch(name));
    await expect(page.locator("#problem")).toContainText(`${name}: ${message}`);
  }
  expect(await playground.shown("right-picture")).toBe(before);
  await playground.drop(SAMPLE);
  await expect(page.locator("#problem")).toBeHidden();
});
