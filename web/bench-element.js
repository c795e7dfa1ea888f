// The part of `bench.js` that times `<ortho-image>`: the page's longest task, and a video's frames per second.

import { existsSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { codec, inRepository } from "./tests/programs.js";

const PLAYING_SECONDS = 12;

/**
 * Runs in the page. A task holds up a timer that repeats, so the longest gap is at least the longest task.
 * @param {{ names: string[], seconds: number }} scene
 */
async function watch({ names, seconds }) {
  let [last, gap, task, drawn] = [performance.now(), 0, 0, 0];
  setInterval(() => ([gap, last] = [Math.max(gap, performance.now() - last), performance.now()]), 4);
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) task = Math.max(task, duration);
  }).observe({ type: "longtask" });
  const draw = CanvasRenderingContext2D.prototype.drawImage;
  /** @type {(this: CanvasRenderingContext2D, ...values: unknown[]) => void} */
  CanvasRenderingContext2D.prototype.drawImage = function (...values) {
    drawn++;
    Reflect.apply(draw, this, values);
  };
  const wait = (/** @type {number} */ seconds) => new Promise((done) => setTimeout(done, 1e3 * seconds));
  const [start, module] = [performance.now(), "/orthocodec-decoder.js"];
  await import(module);
  const shown = names.map((src) => {
    const element = document.body.appendChild(Object.assign(document.createElement("ortho-image"), { src }));
    return new Promise((onload, onerror) => Object.assign(element, { onload, onerror }));
  });
  await Promise.all(shown);
  const loading = performance.now() - start;
  await wait(2);
  const before = drawn;
  await wait(seconds);
  return { loading, task, gap, rate: (drawn - before) / seconds };
}

/** @type {(page: import("@playwright/test").Page, files: string[], folder: string) => Promise<void>} */
export async function timeElement(page, files, folder) {
  writeFileSync(join(folder, "page.html"), "<!doctype html><body>");
  await page.route("**", (route) => {
    const name = basename(route.request().url());
    return route.fulfill({ path: [inRepository(`web/dist/${name}`), join(folder, name)].find(existsSync) });
  });
  const isClip = (/** @type {string} */ path) => /\.(mp4|mkv|mov|webm|y4m)$/i.test(path);
  const [largest = "", ...others] = files
    .filter((path) => !isClip(path))
    .sort((a, b) => statSync(b).size - statSync(a).size);
  /** @type {[string, string[], string[]][]} */
  const scenes = [
    [`${others.length} pictures`, others, []],
    [basename(largest), [largest], []],
    [`${basename(others[0] ?? largest)}, lossless`, [others[0] ?? largest], ["--lossless"]],
  ];
  for (const clip of files.filter(isClip)) scenes.push([basename(clip), [clip], []]);
  for (const [title, paths, flags] of scenes.filter(([, [first]]) => first)) {
    const names = paths.map((path, at) => {
      codec("encode", ...flags, path, join(folder, `${at}.ortho`));
      return `${at}.ortho`;
    });
    await page.goto("http://localhost/page.html");
    const seconds = paths.some(isClip) ? PLAYING_SECONDS : 0;
    const { loading, task, gap, rate } = await page.evaluate(watch, { names, seconds });
    const longest = task ? `${task.toFixed(0)} ms` : "under 50 ms";
    const playing = seconds ? `, ${rate.toFixed(1)} frames a second` : "";
    console.log(
      `${title}: shown in ${loading.toFixed(0)} ms, longest task ${longest}, longest gap ${gap.toFixed(0)} ms${playing}`,
    );
    await page.goto("about:blank");
  }
}
