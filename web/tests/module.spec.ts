// The two modules in Node, against the command.

import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "@playwright/test";
import type { EncodeOptions } from "../dist/orthocodec.js";
import * as whole from "../dist/orthocodec.js";
import * as small from "../dist/orthocodec-decoder.js";
import { codec, fromBmp, inRepository, SAMPLE } from "./programs.js";

const GOLDEN = inRepository("tests/golden");
const golden = (start: string) =>
  readFileSync(join(GOLDEN, readdirSync(GOLDEN).find((name) => name.startsWith(`${start}.`)) ?? start));
const sample = () => whole.decode(codec("encode", "--lossless", "--effort=fast", SAMPLE, "-"));

test("both modules give the command's samples for every frame of every golden file", async () => {
  const names = readdirSync(GOLDEN).filter((name) => name.endsWith(".ortho"));
  expect(names.length).toBeGreaterThan(100);
  for (const name of names) {
    const folder = test.info().outputPath(name);
    mkdirSync(folder);
    codec("decode", join(GOLDEN, name), join(folder, "%04d.bmp"));
    const expected = readdirSync(folder)
      .sort()
      .map((frame) => fromBmp(readFileSync(join(folder, frame))));
    for (const module of [whole, small]) {
      const same: boolean[] = [];
      const stored = module.frames(readFileSync(join(GOLDEN, name)), { colorSpaceConversion: "none" });
      for await (const { width, height, data } of stored) {
        const frame = expected[same.length];
        same.push(frame?.width === width && frame.height === height && frame.data.equals(Buffer.from(data)));
      }
      expect(same, name).toEqual(expected.map(() => true));
    }
  }
});

test("a stream's frames come as its bytes do, with their times", async () => {
  const file = golden("fast-video-large");
  let sent = 0;
  const stream = new ReadableStream<Uint8Array>({
    pull(controller) {
      if (sent >= file.length) return controller.close();
      controller.enqueue(file.subarray(sent, sent + 50));
      sent += 50;
    },
  });
  const [streamed, expected, sentAt]: [unknown[], small.Frame[], number[]] = [[], [], []];
  for await (const frame of small.frames(stream)) {
    streamed.push(frame);
    sentAt.push(sent);
  }
  for await (const frame of small.frames(file)) expected.push(frame);
  expect(JSON.stringify(streamed) === JSON.stringify(expected)).toBe(true);
  expect(sentAt[0]).toBeLessThan(file.length);
  expect(expected.slice(0, 2).map(({ time }) => time)).toEqual([0, expected[0]?.duration]);
});

test("encode gives the command's bytes", async () => {
  const pixels = await sample();
  const cases: EncodeOptions[] = [
    {},
    { effort: "fast", quality: 40 },
    { transform: "custom:1,3,6", size: 9000 },
    { transform: "dct+dst7", block: 16, tune: "ssim", chroma: "420", step: 30 },
    { transform: "hahn:1,2", effort: "fast", psnr: 33 },
    { effort: "fast", ssimulacra2: 60 },
    { effort: "best", quality: 10 },
    { lossless: true },
  ];
  for (const options of cases) {
    const flags = Object.entries(options).map(([name, value]) =>
      value === true ? `--${name}` : `--${name}=${value}`,
    );
    const expected = codec("encode", "--strip", ...flags, SAMPLE, "-");
    expect(expected.equals(await whole.encode(pixels, options)), flags.join(" ")).toBe(true);
  }
});

test("alpha comes back, from a view into a larger buffer", async () => {
  const data = Uint8Array.from({ length: 4 + 4 * 15 }, (_, at) => (37 * at) % 256).subarray(4);
  const file = await whole.encode({ width: 5, height: 3, data }, { lossless: true });
  const padded = Buffer.concat([Buffer.alloc(3), file]).subarray(3);
  for (const bytes of [padded, file.buffer]) {
    expect(await small.decode(bytes)).toEqual({ width: 5, height: 3, data: new Uint8ClampedArray(data) });
  }
});

test("Display P3 is tagged, comes back as it is when asked for, and else as sRGB", async () => {
  const data = Uint8ClampedArray.of(184, 50, 41, 255);
  const file = await whole.encode(
    { width: 1, height: 1, data, colorSpace: "display-p3" },
    { lossless: true },
  );
  const found = async (options: small.DecodeOptions) => {
    const { colorSpace, data } = await small.decode(file, options);
    return [colorSpace, ...data];
  };
  expect(await found({ colorSpace: "display-p3" })).toEqual(["display-p3", 184, 50, 41, 255]);
  // By the matrices of CSS Color 4, to within the rounding of the given bytes.
  expect(await found({})).toEqual([
    "srgb",
    ...[200, 30, 30].map((level) => expect.closeTo(level, -0.5)),
    255,
  ]);
  expect(await found({ colorSpaceConversion: "none" })).toEqual([undefined, 184, 50, 41, 255]);
  expect((await small.decode(golden("fast-sample"), { colorSpace: "display-p3" })).colorSpace).toBe("srgb");
  await expect(found({ colorSpace: "rec2020" as never })).rejects.toThrow("srgb or display-p3");
});

test("a piece of a video is taken by time", async () => {
  const times = async (options: small.DecodeOptions) => {
    const found = [];
    for await (const { time } of small.frames(golden("animation-video"), options)) found.push(time ?? NaN);
    return found;
  };
  const all = await times({});
  expect(await times({ from: 0.1, to: all[2] })).toEqual(all.slice(1, 2));
  expect(await times({ from: all[1] })).toEqual(all.slice(1));
  await expect(times({ from: 2, to: 1 })).rejects.toThrow("no frame starts");
});

test("bad input gets a plain message", async () => {
  const file = golden("normal-sample");
  const dot = { width: 1, height: 1, data: new Uint8Array(4) };
  await expect(small.decode(file.subarray(0, 900))).rejects.toThrow("cut short");
  await expect(small.decode(file.with(900, ~file.readUInt8(900)))).rejects.toThrow("damaged");
  await expect(small.decode(file, { maxPixels: 1000 })).rejects.toThrow("more than the limit of 1000 pixels");
  await expect(small.decode("photo.ortho" as never)).rejects.toThrow("Uint8Array or an ArrayBuffer");
  await expect(whole.encode({ ...dot, width: 2 })).rejects.toThrow("of 8 bytes");
  await expect(whole.encode({ ...dot, height: -1 })).rejects.toThrow("cannot be 1 x -1");
  await expect(whole.encode(dot, { transform: "custom:1,1" })).rejects.toThrow("1 appears twice");
  await expect(whole.encode(dot, { quality: 300 })).rejects.toThrow("from 1 to 100");
  await expect(whole.encode(dot, { quality: 50, size: 99 })).rejects.toThrow("only one of quality and size");
  await expect(whole.encode(dot, { qualty: 50 } as never)).rejects.toThrow("no option 'qualty'");
  expect((await small.decode(file)).width).toBe(480);
});

test("running out of memory is an error, and the module works again after it", () => {
  const path = test.info().outputPath("large.ortho");
  writeFileSync(`${path}.pgm`, Buffer.concat([Buffer.from("P5 4000 4000 255\n"), Buffer.alloc(4000 * 4000)]));
  codec("encode", "--effort=fast", "--step=99", `${path}.pgm`, path);
  const script = `
    import { readFileSync } from "node:fs";
    import { decode } from "orthocodec/decoder";
    await decode(readFileSync(process.argv[1])).catch((error) => console.log(error.message));
    console.log(String((await decode(readFileSync(0))).width));`;
  const words = ["--wasm-max-mem-pages=512", "--input-type=module", "--eval", script, path];
  const printed = execFileSync("node", words, { cwd: inRepository("web"), input: golden("fast-sample") });
  expect(`${printed}`).toMatch(/lack of memory.*\n480\n$/);
});

test("a JPEG file comes back from both modules, and has the command's bytes", async () => {
  const jpeg = Buffer.from(
    await whole.decodeJpeg(
      golden(
        readdirSync(GOLDEN)
          .find((name) => name.startsWith("jpeg-best"))
          ?.split(".")[0] ?? "",
      ),
    ),
  );
  const path = test.info().outputPath("in.jpg");
  writeFileSync(path, jpeg);
  const file = await whole.encodeJpeg(jpeg, { effort: "best" });
  expect(codec("encode", "--lossless", "--effort=best", path, "-").equals(file)).toBe(true);
  for (const module of [whole, small]) expect(jpeg.equals(await module.decodeJpeg(file))).toBe(true);
  await expect(small.decodeJpeg(golden("fast-sample"))).rejects.toThrow("not made from a JPEG");
});

test("the decoder is at most 400 kB gzipped", () => {
  expect(gzipSync(readFileSync(inRepository("web/dist/orthocodec-decoder.js"))).length).toBeLessThanOrEqual(
    400_000,
  );
});

test("the packed module installs, type-checks and runs outside the checkout", () => {
  const cwd = mkdtempSync(join(tmpdir(), "orthocodec-"));
  const run = (program: string, ...words: string[]) =>
    `${execFileSync(program, words, { cwd, stdio: "pipe" })}`.trim();
  try {
    writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
    run(
      "npm",
      "install",
      "--offline",
      "--no-audit",
      `./${run("npm", "pack", "--silent", inRepository("web"))}`,
    );
    const program = `
      import { encode } from "orthocodec";
      import { decode } from "orthocodec/decoder";
      const file = await encode({ width: 1, height: 1, data: Uint8Array.of(9, 8, 7, 6) }, { lossless: true });
      console.log((await decode(file)).data.join());
      // @ts-expect-error
      () => encode(file);`;
    writeFileSync(join(cwd, "use.ts"), program);
    run(
      inRepository("web/node_modules/.bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "use.ts",
    );
    expect(run("node", "use.js")).toBe("9,8,7,6");
  } finally {
    rmSync(cwd, { recursive: true });
  }
});

test("parts, sizes, previews and lossy alpha are the command's", async () => {
  const file = codec("encode", "--lossless", "--effort=fast", SAMPLE, "-");
  const path = test.info().outputPath("in.ortho");
  writeFileSync(path, file);
  const framing = { crop: { x: 10, y: 20, width: 100, height: 60 }, fit: { width: 50 } };
  const expected = fromBmp(codec("decode", "--crop=10,20,100,60", "--fit=50", "--format=bmp", path, "-"));
  const coded = await whole.encode(await sample(), { ...framing, lossless: true, preview: false });
  for (const { width, data } of [await small.decode(file, framing), await small.decode(coded)]) {
    expect([width, expected.data.equals(Buffer.from(data))]).toEqual([50, true]);
  }
  await expect(small.decode(file, { fit: { width: 1.5 } })).rejects.toThrow("whole numbers");

  const name = readdirSync(GOLDEN).find((name) => name.startsWith("preview-rgb")) ?? "";
  const found = [];
  for await (const { width, isPreview } of small.frames(golden(name), { preview: true }))
    found.push([width, isPreview]);
  expect(found).toEqual([
    [24, true],
    [70, undefined],
  ]);

  const shadow = await small.decode(golden("alpha-layer-fast"));
  const [exact, lossy] = [await whole.encode(shadow), await whole.encode(shadow, { alphaQuality: 50 })];
  expect(lossy.length).toBeLessThan(exact.length);
});
