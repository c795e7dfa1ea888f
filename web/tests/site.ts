// A static host for the element's tests, with the modules and each test's own files.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, extname } from "node:path";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { scratch } from "./playground.js";
import { codec, inRepository } from "./programs.js";

const TYPES: Record<string, string> = { ".js": "text/javascript", ".html": "text/html", ".png": "image/png" };

/** Writes a picture file, and its lossless copy with `.ortho` after its name. */
export function withCopy(name: string, file: Buffer): void {
  writeFileSync(scratch(name), file);
  codec("encode", "--lossless", "--effort=fast", scratch(name), scratch(`${name}.ortho`));
}

export class Site {
  /** The names of the files that have been asked for. */
  fetched: string[] = [];
  missing = new Set<string>();
  policy: string | undefined;
  #holds = new Map<string, { bytes: number; over: Promise<void> }>();
  #server = createServer(async (request, response) => {
    const name = basename(request.url ?? "");
    const path = [inRepository(`web/dist/${name}`), scratch(name)].find(existsSync);
    this.fetched.push(name);
    if (!path || this.missing.has(name)) return response.writeHead(404).end();
    const [file, hold] = [readFileSync(path), this.#holds.get(name)];
    response.writeHead(200, {
      "content-type": TYPES[extname(name)] ?? "application/octet-stream",
      "cache-control": "no-store",
      ...(this.policy && { "content-security-policy": this.policy }),
    });
    response.write(file.subarray(0, hold?.bytes ?? 0));
    await hold?.over;
    response.end(file.subarray(hold?.bytes ?? 0));
  });

  constructor(readonly page: Page) {}

  async visit(name: string): Promise<void> {
    if (!this.#server.listening) await new Promise<void>((done) => this.#server.listen(0, "127.0.0.1", done));
    await this.page.goto(`http://127.0.0.1:${(this.#server.address() as AddressInfo).port}/${name}`);
  }

  /** Opens a page with that body, and with a module unless its name is empty. */
  async open(body: string, module = "orthocodec-decoder.js"): Promise<void> {
    const script = module && `<script type="module" src="${module}"></script>`;
    writeFileSync(
      scratch("page.html"),
      `<!doctype html><link rel="icon" href="data:,">${script}<body>${body}`,
    );
    await this.visit("page.html");
  }

  /** Sends only the start of a file, until what this gives is called. */
  hold(name: string, bytes: number): () => void {
    let end = () => {};
    this.#holds.set(name, { bytes, over: new Promise((over) => (end = over)) });
    return end;
  }

  /** Waits until every element has its picture or its error. */
  async complete(): Promise<void> {
    const isComplete = () =>
      [...document.querySelectorAll<HTMLImageElement>("ortho-image, img")].every((one) => one.complete);
    await expect.poll(() => this.page.evaluate(isComplete)).toBe(true);
  }

  /** The samples that the screen shows there. */
  async seen(part: Locator): Promise<number[]> {
    const shot = (await part.screenshot()).toString("base64");
    const text = await this.page.evaluate(async (shot) => {
      const bitmap = await createImageBitmap(
        new Blob([Uint8Array.from(atob(shot), (byte) => byte.charCodeAt(0))]),
      );
      const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d");
      context?.drawImage(bitmap, 0, 0);
      return context?.getImageData(0, 0, bitmap.width, bitmap.height).data.join() ?? "";
    }, shot);
    return text.split(",").map(Number);
  }

  close(): void {
    this.#server.close().closeAllConnections();
  }
}

/** The mean and the greatest difference between two lists of samples. */
export function differences(a: number[], b: number[]): { mean: number; most: number } {
  expect(a.length).toBe(b.length);
  const all = a.map((sample, at) => Math.abs(sample - (b[at] ?? NaN)));
  return {
    mean: all.reduce((sum, one) => sum + one) / all.length,
    most: all.reduce((most, one) => Math.max(most, one)),
  };
}

export const test = base.extend<{ site: Site }>({
  site: async ({ page }, use) => {
    const [site, problems] = [new Site(page), [] as string[]];
    page.on("pageerror", (error) => problems.push(error.message));
    await use(site);
    site.close();
    // Firefox counts what a test's policy or host has refused among the page's errors.
    expect(problems.filter((problem) => !/blocked/.test(problem))).toEqual([]);
  },
});
