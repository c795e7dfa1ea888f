// The playground as the tests handle it: opened from disk and offline, with no error and no request allowed.

import { createHash } from "node:crypto";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { PAGE } from "./programs.js";

export const digest = (data: Uint8Array) => createHash("sha256").update(data).digest("hex");

export async function samplesOf(canvas: Locator): Promise<Buffer> {
  const text = await canvas.evaluate((canvas: HTMLCanvasElement) => {
    const { data = [] } = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height) ?? {};
    return btoa(Array.from(data, (byte) => String.fromCharCode(byte)).join(""));
  });
  return Buffer.from(text, "base64");
}

export async function centreOf(part: Locator): Promise<{ x: number; y: number }> {
  await part.scrollIntoViewIfNeeded();
  const box = await part.boundingBox();
  if (!box) throw new Error("it is not on the page");
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

export class Playground {
  constructor(readonly page: Page) {}

  async open(hash = ""): Promise<void> {
    await this.page.goto(PAGE + hash);
    await expect(this.page.locator("#status")).toContainText("sample.png");
    await this.idle();
  }

  /** Waits for all but the curves. */
  async idle(): Promise<void> {
    await expect(this.page.locator('[aria-busy="true"]:not(#curves)')).toHaveCount(0);
  }

  /** A digest of a canvas's samples. */
  async shown(id: string): Promise<string> {
    return digest(await samplesOf(this.page.locator(`#${id}`)));
  }

  async bytes(side: string): Promise<number> {
    return Number.parseInt((await this.page.innerText(`#${side}-caption`)).replaceAll(",", ""), 10);
  }

  /** Through the browser's own input, as from a file manager. */
  async drop(path: string): Promise<void> {
    const session = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files: [path], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await session.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
    }
  }

  async type(spec: string): Promise<void> {
    await this.page.fill("#spec", spec);
    await this.page.press("#spec", "Enter");
    await this.idle();
  }

  /** Presses a button, and gives the path of what it saves. */
  async save(id: string): Promise<string> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.click(`#${id}`)]);
    return download.path();
  }
}

export const test = base.extend<{ playground: Playground }>({
  playground: async ({ page, context }, use) => {
    const problems: string[] = [];
    await context.setOffline(true);
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    page.on(
      "request",
      (sent) => /^(blob|data):/.test(sent.url()) || sent.url().startsWith(PAGE) || problems.push(sent.url()),
    );
    await use(new Playground(page));
    expect(problems).toEqual([]);
  },
});
