// `<ortho-image>` on a static host: loading, as `<img>` does it.

import { statSync, writeFileSync } from "node:fs";
import { expect, type Locator } from "@playwright/test";
import { png, waves } from "./pictures.js";
import { digest, samplesOf, scratch } from "./playground.js";
import { codec, decodedByCommand, inRepository, SAMPLE } from "./programs.js";
import { test, withCopy } from "./site.js";

async function expectShows(element: Locator, name: string): Promise<void> {
  const expected = digest(decodedByCommand(scratch(name)).data);
  await expect
    .poll(async () => digest(await samplesOf(element.locator("canvas")).catch(() => Buffer.of())))
    .toBe(expected);
}

test.beforeEach(() => {
  codec("encode", "--effort=fast", SAMPLE, scratch("photo.ortho"));
  withCopy("waves.png", png(60, 40, waves));
});

for (const script of ["orthocodec.js", "orthocodec-decoder.js"]) {
  test(`${script} shows pictures and video on any page`, async ({ page, site }) => {
    codec("encode", inRepository("assets/sample.y4m"), scratch("clip.ortho"));
    await site.open(
      `<ortho-image id="photo" src="photo.ortho" alt="A lighthouse" style="width: 240px"></ortho-image>
      <ortho-image id="clip" src="clip.ortho"></ortho-image>
      <ortho-image id="large" src="photo.ortho" max-pixels="1000"></ortho-image>
      <ortho-image id="missing" src="missing.ortho" alt="<b>Gone</b>"></ortho-image>`,
      script,
    );
    await site.complete();
    await expectShows(page.locator("#photo"), "photo.ortho");
    expect(await page.getByRole("img", { name: "A lighthouse" }).boundingBox()).toMatchObject({
      width: 240,
      height: 160,
    });
    const frame = async () => digest(await samplesOf(page.locator("#clip canvas")));
    await expect.poll(frame, { intervals: [70] }).not.toBe(await frame());
    await expect(page.locator("#large")).toContainText("more than the limit of 1000 pixels");
    await expect(page.locator("#missing")).toHaveText("<b>Gone</b>");

    await page.locator("#missing").evaluate((element) => {
      element.setAttribute("src", "photo.ortho");
      return new Promise((loaded) => element.addEventListener("load", () => loaded(true)));
    });
    await expectShows(page.locator("#missing"), "photo.ortho");
  });
}

test("the page's own thread decodes only where a policy forbids workers", async ({ page, site }) => {
  const count = `const { instantiate } = WebAssembly; globalThis.started = 0;
    WebAssembly.instantiate = (module, ...rest) => {
      if (module instanceof WebAssembly.Module && WebAssembly.Module.exports(module).some(({ name }) => /^frames_/.test(name))) started++;
      return instantiate(module, ...rest);
    };`;
  writeFileSync(scratch("count.js"), count);
  for (const [policy, started] of [
    [undefined, 0],
    ["default-src 'self' 'wasm-unsafe-eval' data:", 1],
  ] as const) {
    site.policy = policy;
    await site.open('<script src="count.js"></script><ortho-image src="photo.ortho"></ortho-image>');
    await expectShows(page.locator("ortho-image"), "photo.ortho");
    expect(await page.evaluate(() => Reflect.get(globalThis, "started"))).toBe(started);
  }
});

test("the small module fetches what a JPEG file needs, and only then", async ({ page, site }) => {
  codec("decode", scratch("photo.ortho"), scratch("photo.jpg"));
  codec("encode", "--lossless", scratch("photo.jpg"), scratch("jpeg.ortho"));
  await site.open('<ortho-image src="photo.ortho"></ortho-image>');
  await expectShows(page.locator("ortho-image"), "photo.ortho");
  expect(site.fetched).not.toContain("orthocodec-extra.js");
  await page.locator("ortho-image").evaluate((element) => element.setAttribute("src", "jpeg.ortho"));
  await expectShows(page.locator("ortho-image"), "jpeg.ortho");

  site.missing.add("orthocodec-extra.js");
  await site.open('<ortho-image src="jpeg.ortho"></ortho-image>');
  await expect(page.locator("ortho-image")).toContainText("orthocodec-extra.js");
});

test("properties that are set before the module has loaded count, and so do later ones", async ({
  page,
  site,
}) => {
  await site.open("<ortho-image></ortho-image>", "");
  const element = page.locator("ortho-image");
  await element.evaluate((element) => Object.assign(element, { src: "photo.ortho", alt: "First" }));
  await page.addScriptTag({ type: "module", url: "orthocodec-decoder.js" });
  await expectShows(element, "photo.ortho");
  await expect(page.getByRole("img", { name: "First" })).toBeVisible();
  await element.evaluate((element) => Object.assign(element, { src: "waves.png.ortho", alt: "Second" }));
  await expectShows(element, "waves.png.ortho");
  await expect(page.getByRole("img", { name: "Second" })).toBeVisible();
});

test("it loads while detached, is not fetched again when moved, and shows its text without a source", async ({
  page,
  site,
}) => {
  await site.open(
    '<p id="one"></p><p id="two"></p><ortho-image id="empty" alt="Nothing"></ortho-image><img alt="Nothing">',
  );
  await expect(page.locator("#empty")).toHaveText("Nothing");
  const facts = (tag: string, src: string) =>
    page.evaluate(
      async ({ tag, src }) => {
        const element = Object.assign(document.createElement(tag), { id: tag, src }) as HTMLImageElement;
        const wasComplete = element.complete;
        await new Promise((loaded) => element.addEventListener("load", loaded));
        const loaded = [wasComplete, element.complete, element.naturalWidth, element.height];
        for (const parent of ["one", "two", "one"]) {
          document.getElementById(parent)?.append(element);
          await new Promise(requestAnimationFrame);
          element.remove();
          await new Promise(requestAnimationFrame);
        }
        document.body.append(element);
        return loaded;
      },
      { tag, src },
    );
  expect(await facts("ortho-image", "waves.png.ortho")).toEqual(await facts("img", "waves.png"));
  await expectShows(page.locator("#ortho-image"), "waves.png.ortho");
  expect(site.fetched.filter((name) => name === "waves.png.ortho")).toHaveLength(1);
  await page.locator("#ortho-image").evaluate((element) => element.removeAttribute("src"));
  await expect(page.locator("#ortho-image canvas")).toHaveCount(0);
});

test("a lazy picture is fetched when it comes near", async ({ page, site }) => {
  await site.open(`<ortho-image id="near" loading="lazy" src="photo.ortho"></ortho-image><div style="height: 9000px"></div>
    <ortho-image id="far" loading="lazy" src="waves.png.ortho" width="60" height="40"></ortho-image>`);
  await expectShows(page.locator("#near"), "photo.ortho");
  expect(site.fetched).not.toContain("waves.png.ortho");
  expect(await page.locator("#far").boundingBox()).toMatchObject({ width: 60, height: 40 });
  await page.locator("#far").scrollIntoViewIfNeeded();
  await expectShows(page.locator("#far"), "waves.png.ortho");
});

test("the preview shows while the rest arrives, and the picture gets the pixels that its box needs", async ({
  page,
  site,
}) => {
  writeFileSync(
    scratch("large.png"),
    png(2000, 1200, (x, y) => waves(x / 9, y / 9).map((level) => level + ((x * y) % 23))),
  );
  codec("encode", "--effort=fast", "--quality=90", scratch("large.png"), scratch("large.ortho"));
  const goOn = site.hold("large.ortho", Math.round(0.03 * statSync(scratch("large.ortho")).size));
  await site.open('<ortho-image src="large.ortho" style="width: 400px"></ortho-image>');
  const [element, canvas] = [page.locator("ortho-image"), page.locator("canvas")];
  await expect(canvas).toHaveAttribute("width", "256");
  expect(await element.boundingBox()).toMatchObject({ width: 400, height: 240 });
  await expect(element).toHaveJSProperty("complete", false);
  goOn();
  await expect(canvas).toHaveAttribute("width", "500");
  await element.evaluate((element) => element.style.setProperty("width", "1100px"));
  await expect(canvas).toHaveAttribute("width", "2000");
  expect(site.fetched.filter((name) => name === "large.ortho")).toHaveLength(1);
});

test("the playground works from a host too", async ({ page, site }) => {
  await site.visit("index.html");
  await expect(page.locator("#right-caption")).toContainText("bytes");
});
