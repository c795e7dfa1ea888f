// `<ortho-image>` beside `<video>`: frames at their times, sound, and no work out of sight.

import { execFileSync } from "node:child_process";
import { expect, type Page } from "@playwright/test";
import { scratch } from "./playground.js";
import { codec } from "./programs.js";
import { differences, test } from "./site.js";

/** Frame `n` is of the grey `4 n`. The movie is made with these words for ffmpeg, and `clip.ortho` from that. */
function makeClip(name: string, frames: number, filters: string, ...words: string[]): void {
  const source = `color=size=90x64:rate=10:duration=${frames / 10},format=gbrp,geq=r=4*N:g=4*N:b=4*N,${filters}`;
  execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", source, ...words, scratch(name)]);
  codec("encode", "--lossless", scratch(name), scratch("clip.ortho"));
}

const SOUND = ["-f", "lavfi", "-i", "sine=duration=6"];
const CLIP = '<ortho-image src="clip.ortho"></ortho-image>';

/** Runs in the page. It notes each frame that is drawn, with the page's time and any sound's, and counts the workers' frames. */
function watch(): void {
  const notes = { drawn: [] as number[][], decoded: 0 };
  const [draw, post] = [CanvasRenderingContext2D.prototype.drawImage, Worker.prototype.postMessage];
  CanvasRenderingContext2D.prototype.drawImage = function (
    this: CanvasRenderingContext2D,
    ...values: unknown[]
  ) {
    Reflect.apply(draw, this, values);
    const sound = this.canvas.parentNode?.querySelector("video")?.currentTime ?? NaN;
    notes.drawn.push([
      Math.round((this.getImageData(9, 9, 1, 1).data[1] ?? 0) / 4),
      performance.now() / 1e3,
      sound,
    ]);
  };
  Worker.prototype.postMessage = function (this: Worker, order: { job: string }) {
    notes.decoded += Number(order.job === "take");
    Reflect.apply(post, this, [order]);
  };
  Object.assign(globalThis, { notes });
}

const notes = (page: Page) =>
  page.evaluate(
    () =>
      Reflect.get(globalThis, "notes") as {
        drawn: [frame: number, time: number, sound: number][];
        decoded: number;
      },
  );
const drawn = async (page: Page) => (await notes(page)).drawn.map(([frame]) => frame);
const WATCH = `<script>(${watch})()</script>`;

/** Long enough for several frames, if it were playing. */
async function expectStill(page: Page): Promise<void> {
  await page.waitForTimeout(500);
  const before = await notes(page);
  await page.waitForTimeout(600);
  expect(await notes(page)).toEqual(before);
}

test("pixels of 64:45 have the shape and the colours of a video", async ({ page, site }) => {
  const tags = ["-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1"];
  makeClip(
    "clip.webm",
    3,
    "geq=r=200:g=90:b=40,scale=out_color_matrix=bt709,format=yuv420p,setsar=64/45",
    ...tags,
  );
  await site.open(`${CLIP}<video src="clip.webm" preload="auto"></video>`);
  await site.complete();
  await expect(page.locator("video")).toHaveJSProperty("readyState", 4);
  const { width, height } = (await page.locator("video").boundingBox()) ?? {};
  expect([width, height]).toEqual([128, 64]);
  expect(await page.locator("ortho-image").boundingBox()).toMatchObject({ width, height });
  const [theirs, ours] = [
    await site.seen(page.locator("video")),
    await site.seen(page.locator("ortho-image")),
  ];
  expect(differences(theirs, ours).mean).toBeLessThan(3);
});

test("no frame comes before its own time, and an animation ends after its plays", async ({ page, site }) => {
  makeClip("clip.apng", 4, "setpts='if(gte(N,2),N+10,N)'", "-vsync", "vfr", "-plays", "2");
  await site.open(WATCH + CLIP);
  await expect.poll(async () => (await drawn(page)).join()).toMatch(/3,.*3$/);
  await expectStill(page);
  const all = (await notes(page)).drawn;
  // A busy machine may drop a frame, or be late, but it is never early. At the mean rate, the third would come after 0.7 s.
  const starts = [0, 0.1, 1.2, 1.3];
  for (const [frame, time] of all)
    expect(time - (all[0]?.[1] ?? NaN)).toBeGreaterThan((starts[frame] ?? NaN) - 0.05);
  expect(all.filter(([frame], at) => frame < (all[at - 1]?.[0] ?? 0))).toHaveLength(1);
});

test("it rests while hidden, scrolled away, detached or paused, and then goes on", async ({ page, site }) => {
  makeClip("clip.mkv", 60, "null", "-c:v", "ffv1");
  await site.open(`${WATCH}${CLIP}<div style="height: 5000px"></div>`);
  const element = await page.locator("ortho-image").elementHandle();
  const changes: ((element: HTMLElement | SVGElement, isAway: boolean) => unknown)[] = [
    (element, isAway) => element.toggleAttribute("hidden", isAway),
    (_, isAway) => scrollTo(0, isAway ? 3000 : 0),
    (element, isAway) => (isAway ? element.remove() : document.body.prepend(element)),
    (element) => element.shadowRoot?.querySelector("canvas")?.click(),
  ];
  const expectMoves = async () => {
    const count = (await drawn(page)).length;
    await expect.poll(async () => (await drawn(page)).length).toBeGreaterThan(count + 2);
  };
  for (const change of changes) {
    await expectMoves();
    await element?.evaluate(change, true);
    // The frames that are kept ready may still be on their way.
    await expect(() => expectStill(page)).toPass();
    await element?.evaluate(change, false);
  }
  await expectMoves();
  expect(site.fetched.filter((name) => name === "clip.ortho")).toHaveLength(1);
});

test("taken out during its last frame, it comes back with that", async ({ page, site }) => {
  makeClip("clip.apng", 3, "null", "-final_delay", "600", "-plays", "0");
  await site.open(WATCH + CLIP);
  await expect.poll(async () => (await drawn(page)).at(-1)).toBe(2);
  await page.locator("ortho-image").evaluate(async (element) => {
    await new Promise((later) => setTimeout(later, 200));
    element.remove();
    await new Promise(requestAnimationFrame);
    document.body.append(element);
  });
  await expect.poll(async () => (await drawn(page)).slice(-2)).toEqual([2, 2]);
});

for (const [name, sound] of [
  ["clip.mp4", ["-c:v", "libx264", "-qp", "0", "-c:a", "aac"]],
  ["clip.mkv", ["-c:v", "ffv1", "-c:a", "libopus"]],
] as const) {
  test(`the sound of ${name} has controls, and the picture follows it`, async ({ page, site }) => {
    makeClip(name, 60, "format=yuv444p", ...SOUND, ...sound);
    await site.open(WATCH + CLIP.replace(">", ' width="400">'));
    const media = page.locator("video");
    await expect(media).toHaveJSProperty("controls", true);
    await expect(media).toHaveJSProperty("paused", false);
    const withSound = async () => (await notes(page)).drawn.filter(([, , sound]) => sound > 0.5);
    await expect.poll(async () => (await withSound()).length).toBeGreaterThan(10);
    const lags = (await withSound()).map(([frame, , sound]) => sound - frame / 10).sort((a, b) => a - b);
    expect(Math.abs(lags[lags.length >> 1] ?? NaN)).toBeLessThan(0.1);

    for (const seconds of [4.45, 1.05]) {
      await media.evaluate((media: HTMLVideoElement, seconds) => {
        media.pause();
        media.currentTime = seconds;
      }, seconds);
      await expect
        .poll(async () => Math.abs(((await drawn(page)).at(-1) ?? NaN) - 10 * seconds))
        .toBeLessThan(1);
    }
    await media.evaluate((media: HTMLVideoElement) => {
      media.currentTime = 5.5;
      return media.play();
    });
    await expect.poll(async () => (await drawn(page)).join()).toMatch(/,5\d,\d,\d,\d/);
    await expect(media).toHaveJSProperty("paused", false);
  });
}
