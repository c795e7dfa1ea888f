// `<ortho-image>` and the playground on a static host.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { basename } from "node:path";
import { expect, test } from "@playwright/test";
import { digest, samplesOf } from "./playground.js";
import { codec, decodedByCommand, inRepository, SAMPLE } from "./programs.js";

const scratch = (name: string) => test.info().outputPath(name);
let server: Server;
const hosted = (name: string) => `http://127.0.0.1:${(server.address() as AddressInfo).port}/${name}`;

test.beforeEach(async () => {
  const folders = [inRepository("web/dist"), scratch("")];
  server = createServer((request, response) => {
    const name = basename(request.url ?? "");
    const path = folders.map((folder) => `${folder}/${name}`).find(existsSync);
    response.writeHead(path ? 200 : 404, {
      "content-type": name.endsWith(".js") ? "text/javascript" : "text/html",
    });
    response.end(path && readFileSync(path));
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
});

test.afterEach(() => {
  server.close().closeAllConnections();
});

for (const script of ["orthocodec.js", "orthocodec-decoder.js"]) {
  test(`${script} shows pictures and video on any page`, async ({ page }) => {
    codec("encode", SAMPLE, scratch("photo.ortho"));
    codec("encode", inRepository("assets/sample.y4m"), scratch("clip.ortho"));
    const html = `<!doctype html><script type="module" src="${script}"></script>
      <ortho-image id="photo" src="photo.ortho" alt="A lighthouse" style="width: 240px"></ortho-image>
      <ortho-image id="clip" src="clip.ortho"></ortho-image>
      <ortho-image id="large" src="photo.ortho" max-pixels="1000"></ortho-image>
      <ortho-image id="missing" src="missing.ortho" alt="<b>Gone</b>"></ortho-image>`;
    writeFileSync(scratch("page.html"), html);
    await page.goto(hosted("page.html"));

    const photo = page.getByRole("img", { name: "A lighthouse" });
    expect(digest(await samplesOf(photo))).toBe(digest(decodedByCommand(scratch("photo.ortho")).data));
    expect(await photo.boundingBox()).toMatchObject({ width: 240, height: 160 });
    const frame = async () => digest(await samplesOf(page.locator("#clip canvas")));
    await expect.poll(frame, { intervals: [70] }).not.toBe(await frame());
    await expect(page.locator("#large")).toContainText("more than the limit of 1000 pixels");
    await expect(page.locator("#missing")).toHaveText("<b>Gone</b>");

    await page.locator("#missing").evaluate((element) => {
      element.setAttribute("src", "photo.ortho");
      return new Promise((loaded) => element.addEventListener("load", () => loaded(true)));
    });
    await expect(page.locator("#missing canvas")).toHaveAttribute("width", "480");
  });
}

test("the small module fetches what a JPEG file needs, and only then", async ({ page }) => {
  codec("encode", SAMPLE, scratch("photo.ortho"));
  codec("decode", scratch("photo.ortho"), scratch("photo.jpg"));
  codec("encode", "--lossless", scratch("photo.jpg"), scratch("jpeg.ortho"));
  const html = `<!doctype html><script type="module" src="orthocodec-decoder.js"></script>
    <ortho-image src="photo.ortho" alt="A lighthouse"></ortho-image>`;
  writeFileSync(scratch("page.html"), html);
  const fetched: string[] = [];
  page.on("request", (request) => fetched.push(basename(request.url())));
  await page.goto(hosted("page.html"));
  const photo = page.getByRole("img", { name: "A lighthouse" });
  expect(digest(await samplesOf(photo))).toBe(digest(decodedByCommand(scratch("photo.ortho")).data));
  expect(fetched).not.toContain("orthocodec-jpeg.js");

  await page.locator("ortho-image").evaluate((element) => {
    element.setAttribute("src", "jpeg.ortho");
    return new Promise((loaded) => element.addEventListener("load", () => loaded(true)));
  });
  expect(digest(await samplesOf(photo))).toBe(digest(decodedByCommand(scratch("jpeg.ortho")).data));
});

test("the playground works from a host too", async ({ page }) => {
  await page.goto(hosted("index.html"));
  await expect(page.locator("#right-caption")).toContainText("bytes");
});
