// `<ortho-image>` beside `<img>`: the same box, and the same pixels.

import { writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { png, waves } from "./pictures.js";
import { scratch } from "./playground.js";
import { displayP3, linear, pq, proPhoto, proPhotoByTables } from "./profiles.js";
import { differences, test, withCopy } from "./site.js";

/** The two, each in a frame of its own, with text beside them. */
function pair(name: string, attributes = "", frame = ""): string {
  const framed = (inside: string) =>
    `<div style="width: 400px; height: 300px; overflow: hidden; ${frame}">x${inside}x</div>`;
  const both =
    framed(`<img src="${name}" ${attributes}>`) +
    framed(`<ortho-image src="${name}.ortho" ${attributes}></ortho-image>`);
  return `<section style="display: flex">${both}</section>`;
}

const BOXES: [attributes: string, frame?: string][] = [
  [""],
  ['style="max-height: 60px"'],
  ['style="display: block"'],
  ['style="display: block; height: 90px"'],
  ['style="display: block; max-height: 60px; margin: auto"'],
  ['style="min-height: 200px"'],
  ['style="max-width: 90px"'],
  ['style="width: 50%; max-height: 70px"'],
  ['style="border-radius: 40px"'],
  ['style="border-radius: 40px; padding: 12px; border: 4px solid teal; width: 120px"'],
  ['style="box-sizing: border-box; padding: 10px; width: 140px"'],
  ['style="width: 100px; height: 100px; object-fit: cover; object-position: 100% 0"'],
  ['style="width: 100px; height: 100px; object-fit: contain; object-position: left bottom"'],
  ['style="width: 100px; height: 100px; object-fit: none; object-position: -7px -9px"'],
  ['style="width: 120px; aspect-ratio: 1"'],
  ['width="90"'],
  ['height="60"'],
  ['width="300" height="100"'],
  ['width="900" height="600" style="max-width: 50%; height: auto"'],
  ['style="float: right; height: 60px"'],
  ['style="position: absolute; max-height: 60px"', "position: relative"],
  ['style="height: 60px"', "display: flex"],
  ["", "display: grid"],
  ["hidden"],
];

test("it has the box and the pixels of an img, however it is styled", async ({ page, site }) => {
  withCopy("waves.png", png(180, 120, waves));
  await site.open(BOXES.map(([attributes, frame]) => pair("waves.png", attributes, frame)).join(""));
  await site.complete();
  for (const [at, styles] of BOXES.entries()) {
    const frames = [0, 1].map((side) => page.locator("section > div").nth(2 * at + side));
    const boxes = frames.map((frame) =>
      frame.evaluate((frame) => {
        const [outer, { x, y, width, height } = new DOMRect()] = [
          frame.getBoundingClientRect(),
          frame.firstElementChild?.getBoundingClientRect(),
        ];
        return (width ? [x - outer.x, y - outer.y, width, height] : []).map(Math.round);
      }),
    );
    expect.soft(await boxes[1], styles.join()).toEqual(await boxes[0]);
    const seen = [];
    for (const frame of frames) seen.push(await site.seen(frame));
    expect.soft(differences(seen[0] ?? [], seen[1] ?? []).mean, styles.join()).toBeLessThan(0.5);
  }
});

test("fine stripes are filtered when they are shown small", async ({ page, site }) => {
  withCopy(
    "stripes.png",
    png(1600, 800, (x) => (x % 3 ? [0, 0, 0] : [255, 255, 255])),
  );
  await site.open(pair("stripes.png", 'style="width: 130px"'));
  await site.complete();
  const [theirs, ours] = [await site.seen(page.locator("img")), await site.seen(page.locator("ortho-image"))];
  expect(differences(theirs, ours).mean).toBeLessThan(6);
});

const patches = (x: number) =>
  [
    [120, 60, 39],
    [90, 110, 80],
    [90, 90, 150],
    [128, 128, 128],
  ][x >> 4] ?? [];

for (const [name, chunks] of Object.entries({ proPhoto, proPhotoByTables, linear, displayP3, pq })) {
  test(`it has the colours of an img: ${name}`, async ({ page, site, browserName }) => {
    test.skip(chunks === pq && browserName === "firefox", "Firefox does not tone-map a PNG");
    withCopy("colours.png", png(64, 16, patches, chunks));
    // Chromium gives such tables half of their light, so it is shown the same colours by a matrix.
    if (chunks === proPhotoByTables) writeFileSync(scratch("colours.png"), png(64, 16, patches, proPhoto));
    await site.open(pair("colours.png"));
    await site.complete();
    const [theirs, ours] = [
      await site.seen(page.locator("img")),
      await site.seen(page.locator("ortho-image")),
    ];
    expect(differences(theirs, ours).most).toBeLessThanOrEqual(3);
    expect(ours.slice(0, 3)).not.toEqual(patches(0));
    expect(site.fetched.includes("orthocodec-extra.js")).toBe(chunks === proPhotoByTables);
  });
}

test("a wide gamut gets a wide canvas, where the screen and the browser have one", async ({ page, site }) => {
  withCopy(
    "wide.png",
    png(8, 8, () => [250, 0, 0], displayP3),
  );
  const wideScreen = `const own = matchMedia; matchMedia = (query) => own(query.includes("color-gamut") ? "all" : query)`;
  await site.open(`<script>${wideScreen}</script>${pair("wide.png")}`);
  await site.complete();
  const { hasP3, shown } = await page.locator("canvas").evaluate((canvas: HTMLCanvasElement) => ({
    hasP3: "colorSpace" in ImageData.prototype,
    shown: canvas.getContext("2d")?.getImageData(0, 0, 1, 1).data.join(),
  }));
  expect(shown).toBe(hasP3 ? "250,0,0,255" : "255,0,0,255");
});

test("without the module for its profile, a picture still shows", async ({ page, site }) => {
  withCopy("colours.png", png(64, 16, patches, proPhotoByTables));
  site.missing.add("orthocodec-extra.js");
  await site.open(pair("colours.png"));
  await site.complete();
  expect((await site.seen(page.locator("ortho-image"))).slice(0, 3)).toEqual(patches(0));
});
