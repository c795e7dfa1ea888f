// Measures the figures of docs/web.md. Usage: CODEC=target/release/codec node web/bench.js [--element] FILE...
//
// Give pictures of 768 x 512 to repeat them. The redraw is timed on the first. With `--element`, give
// pictures, one of them large, and clips.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { timeElement } from "./bench-element.js";
import { decode } from "./dist/orthocodec-decoder.js";
import { CODEC, chromiumOptions, codec, decodedByCommand, PAGE } from "./tests/programs.js";

const [ROUNDS, RUNS] = [3, 8];
const MOVES = 60;

/**
 * Milliseconds of CPU for one decoding by the module.
 * @param {Uint8Array} file
 */
async function moduleTime(file) {
  const before = process.cpuUsage();
  for (let run = 0; run < RUNS; run++) await decode(file);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e3 / RUNS;
}

/**
 * The same by the command. Node cannot ask for a child's CPU time, and bash can.
 * @param {string} path
 */
function commandTime(path) {
  const runs = `for _ in {1..${RUNS}}; do "$0" decode --quiet --threads=1 --format=ppm "$1" - &>/dev/null || exit; done`;
  const seconds = execFileSync("bash", [
    "-c",
    `LC_ALL=C TIMEFORMAT='%3U %3S'; { time ${runs}; } 2>&1`,
    CODEC,
    path,
  ]);
  return (1e3 * `${seconds}`.split(" ").reduce((sum, part) => sum + Number(part), 0)) / RUNS;
}

/**
 * The best times of the module and of the command, as means over the pictures. They take turns, so that both
 * meet the same noise. The command's time to start and to decode one pixel is taken off.
 * @type {(pictures: string[], flags: string[], folder: string) => Promise<[number, number]>}
 */
async function timeDecoding(pictures, flags, folder) {
  const [path, dot] = [join(folder, "picture.ortho"), join(folder, "dot.ortho")];
  execFileSync(CODEC, ["encode", "--quiet", "--lossless", "--effort=fast", "-", dot], {
    input: "P3 1 1 255 0 0 0\n",
  });
  let [module, native] = [0, 0];
  for (const picture of pictures) {
    codec("encode", ...flags, picture, path);
    const { data } = await decode(readFileSync(path));
    if (!decodedByCommand(path).data.equals(Buffer.from(data)))
      throw new Error("the two builds are of different sources");
    let [ours, theirs, start] = [Infinity, Infinity, Infinity];
    for (let round = 0; round < ROUNDS; round++) {
      ours = Math.min(ours, await moduleTime(readFileSync(path)));
      theirs = Math.min(theirs, commandTime(path));
      start = Math.min(start, commandTime(dot));
    }
    [module, native] = [module + ours, native + theirs - start];
  }
  return [module / pictures.length, native / pictures.length];
}

/** Runs in the page: the time from the next move of the pointer until the right side has its new pixels. */
function nextRedraw() {
  const put = CanvasRenderingContext2D.prototype.putImageData;
  let moved = 0;
  addEventListener("pointermove", (event) => (moved = event.timeStamp), { once: true, capture: true });
  const time = new Promise((resolve) => {
    /** @type {(this: CanvasRenderingContext2D, image: ImageData) => void} */
    CanvasRenderingContext2D.prototype.putImageData = function (image) {
      Reflect.apply(put, this, [image, 0, 0]);
      if (this.canvas.id !== "right-picture") return;
      CanvasRenderingContext2D.prototype.putImageData = put;
      resolve(performance.now() - moved);
    };
  });
  return { time };
}

/** @type {(page: import("@playwright/test").Page, picture: string, hash: string) => Promise<number[]>} */
async function timeRedraws(page, picture, hash) {
  await page.goto("about:blank");
  await page.goto(PAGE + hash);
  await page.waitForSelector("#status:not(:empty)");
  await page.setInputFiles("#chooser", picture);
  await page.waitForSelector('#status:not(:has-text("assets/sample.png"))');
  await page.waitForSelector('#curves[aria-busy="false"]');
  const { x = 0, y = 0 } = (await page.getByRole("slider", { name: "Value 3" }).boundingBox()) ?? {};
  await page.mouse.move(x + 12, y + 12);
  await page.mouse.down();
  const times = [];
  for (let move = 1; move <= MOVES; move++) {
    const redraw = await page.evaluateHandle(nextRedraw);
    await page.mouse.move(x + 12 + move, y + 12);
    times.push(await redraw.evaluate(({ time }) => time));
  }
  return times.sort((a, b) => a - b);
}

/** @type {(page: import("@playwright/test").Page, pictures: string[], folder: string) => Promise<void>} */
async function timeModuleAndPlayground(page, pictures, folder) {
  for (const flag of ["--effort=fast", "--effort=normal", "--lossless"]) {
    const [module, native] = await timeDecoding(pictures, [flag], folder);
    console.log(
      `decoding ${flag}: ${module.toFixed(1)} ms against ${native.toFixed(1)} ms, ${(module / native).toFixed(2)} times`,
    );
  }
  for (const hash of ["#", "#quality=75", "#tune=perceptual", "#tune=perceptual&quality=75"]) {
    const times = await timeRedraws(page, pictures[0] ?? "", hash);
    const [least, median, most] = [0, 0.5, 0.95].map((share) => times[Math.floor(share * MOVES)]?.toFixed(0));
    console.log(`redrawing ${hash}: best ${least} ms, median ${median} ms, 95th percentile ${most} ms`);
  }
}

const files = process.argv.slice(2).filter((word) => word !== "--element");
if (!files[0]) throw new Error("name some files");
const folder = mkdtempSync(join(tmpdir(), "orthocodec-"));
const browser = await chromium.launch(chromiumOptions());
const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
await (process.argv.includes("--element") ? timeElement : timeModuleAndPlayground)(page, files, folder);
await browser.close();
rmSync(folder, { recursive: true });
