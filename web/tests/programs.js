// The programs and files that the tests and the benchmark work with.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** @param {string} path */
export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const CODEC = resolve(process.env.CODEC ?? inRepository("target/debug/codec"));
export const SAMPLE = inRepository("assets/sample.png");
export const PAGE = pathToFileURL(inRepository("web/dist/index.html")).href;

/** @param {string[]} words */
export function codec(...words) {
  return execFileSync(CODEC, words, { maxBuffer: 1 << 30, stdio: "pipe" });
}

/** @param {string[]} names */
function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** The browser is the one that `CHROMIUM` names, or `chromium` on the PATH, or else Playwright's own. */
export function chromiumOptions() {
  return { executablePath: process.env.CHROMIUM ?? onPath("chromium") };
}

/** Likewise with `FIREFOX`. A stock Firefox is driven over WebDriver BiDi, which the channel asks for. */
export function firefoxOptions() {
  const executablePath = process.env.FIREFOX ?? onPath("firefox", "firefox-esr");
  return executablePath ? { channel: "moz-firefox", executablePath } : {};
}

/**
 * RGBA from a BMP, the simplest format that the command writes with 8 bits whatever the depth.
 * @param {Buffer} file
 */
export function fromBmp(file) {
  const [start, width, height] = [file.readUInt32LE(10), file.readInt32LE(18), file.readInt32LE(22)];
  const bytes = file.readUInt16LE(28) / 8;
  const stride = 4 * Math.ceil((width * bytes) / 4);
  const data = Buffer.alloc(4 * width * height, 255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const at = start + (height - 1 - Math.floor(pixel / width)) * stride + (pixel % width) * bytes;
    const order = bytes === 1 ? [0, 0, 0] : [2, 1, 0, 3].slice(0, bytes);
    data.set(
      order.map((channel) => file.readUInt8(at + channel)),
      4 * pixel,
    );
  }
  return { width, height, data };
}

/** @param {string} path */
export const decodedByCommand = (path) => fromBmp(codec("decode", "--format=bmp", path, "-"));
