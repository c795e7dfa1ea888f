// The playground as the tests handle it: opened from disk and offline, with no error and no request allowed.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { CODEC, PAGE } from "./programs.js";

export const scratch = (name: string) => base.info().outputPath(name);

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
  #saves = 0;

  constructor(
    readonly page: Page,
    readonly isChromium: boolean,
  ) {}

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

  /** In Chromium through its own input, as from a file manager. Firefox's driver has none, so it gets the event. */
  async drop(path: string): Promise<void> {
    if (!this.isChromium) {
      const file = { name: basename(path), content: readFileSync(path, "base64") };
      return this.page.evaluate(({ name, content }) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(
          new File([Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0))], name),
        );
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      }, file);
    }
    const session = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files: [path], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await session.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
    }
  }

  /** Drops a picture, and waits until it is coded. */
  async bring(path: string): Promise<void> {
    await this.drop(path);
    await expect(this.page.locator("#status")).toContainText(basename(path));
    await this.idle();
  }

  /** By keys, since Firefox sends no `change` for a box that was filled. */
  async enter(id: string, text: string): Promise<void> {
    await this.page.locator(`#${id}`).selectText();
    await this.page.keyboard.type(text);
    await this.page.keyboard.press("Enter");
  }

  async type(spec: string): Promise<void> {
    await this.enter("spec", spec);
    await this.idle();
  }

  async decibels(side: string): Promise<number> {
    return Number((await this.page.innerText(`#${side}-caption`)).match(/([\d.]+)\sdB/)?.[1]);
  }

  /** Keeps the workers from all jobs, or those of one name, as if they took long. Gives what ends that. */
  async stall(job?: string): Promise<(how?: { drops: boolean }) => Promise<void>> {
    const held = await this.page.evaluateHandle((job) => {
      const [post, orders] = [Worker.prototype.postMessage, [] as (() => void)[]];
      Worker.prototype.postMessage = function (order: { job?: string }) {
        const send = () => Reflect.apply(post, this, [order]);
        if (!job || order.job === job) orders.push(send);
        else send();
      };
      return { post, orders };
    }, job);
    return (how) =>
      held.evaluate(({ post, orders }, how) => {
        Worker.prototype.postMessage = post;
        if (!how?.drops) for (const send of orders) send();
      }, how);
  }

  /** Runs a side's saved command where the tests keep their files. */
  async runCommand(side: string): Promise<void> {
    const command = readFileSync(await this.save(`${side}-save-command`), "utf8");
    execFileSync("sh", ["-c", `codec() { "$0" "$@"; }; ${command}`, CODEC], {
      cwd: scratch(""),
      stdio: "pipe",
    });
  }

  /** Presses a button, and gives the path of what it saves. */
  async save(id: string): Promise<string> {
    if (this.isChromium) {
      const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.click(`#${id}`)]);
      return download.path();
    }
    // Playwright hears of no download of a blob from Firefox, so the blob is read on its way there.
    const next = await this.page.evaluateHandle(() => {
      const create = URL.createObjectURL;
      const blob = new Promise<Blob>((resolve) => {
        URL.createObjectURL = (blob: Blob) => {
          URL.createObjectURL = create;
          resolve(blob);
          return create(blob);
        };
      });
      return { blob };
    });
    await this.page.click(`#${id}`);
    const bytes = await next.evaluate(async ({ blob }) =>
      new Uint8Array(await (await blob).arrayBuffer()).join(),
    );
    const path = scratch(`saved-${this.#saves++}`);
    writeFileSync(path, Uint8Array.from(bytes.split(","), Number));
    return path;
  }
}

export const test = base.extend<{ playground: Playground }>({
  playground: async ({ page, context, browserName }, use) => {
    const problems: string[] = [];
    await context.setOffline(true);
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    page.on(
      "request",
      (sent) => /^(blob|data):/.test(sent.url()) || sent.url().startsWith(PAGE) || problems.push(sent.url()),
    );
    await use(new Playground(page, browserName === "chromium"));
    expect(problems).toEqual([]);
  },
});
