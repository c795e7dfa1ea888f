// The last step of `build`: joins the scripts and the WebAssembly in `generated` into the files of `dist`.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const { version, license } = JSON.parse(readFileSync("package.json", "utf8"));

/**
 * @param {string} entry
 * @param {"full" | "decoder" | "extra"} native
 * @param {Record<string, string>} texts what imports of these names give, beside `#packed`
 * @param {import("esbuild").BuildOptions} options
 */
async function bundle(entry, native, texts = {}, options = {}) {
  const packed = readFileSync(`generated/${native}_bg.wasm.xz`, "base64");
  /** @type {Record<string, string>} */
  const embedded = { "#packed": packed, ...texts };
  /** @type {import("esbuild").Plugin} */
  const plugin = {
    name: "embed",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^#native$/ }, () => ({ path: resolve(`generated/${native}.js`) }));
      // The other modules have it inside.
      if (native === "decoder")
        onResolve({ filter: /orthocodec-extra\.js$/ }, ({ path }) => ({ path, external: true }));
      onResolve({ filter: /^#/ }, ({ path }) => ({ path, namespace: "embedded" }));
      onLoad({ filter: /^#/, namespace: "embedded" }, ({ path }) => ({
        contents: embedded[path] ?? "",
        loader: "text",
      }));
    },
  };
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    loader: { ".png": "binary" },
    plugins: [plugin],
    ...options,
    write: false,
  });
  return outputFiles.map((file) => file.text).join("");
}

/** @type {(name: string, native: "full" | "decoder" | "extra") => Promise<void>} */
async function writeModule(name, native) {
  const worker = await bundle("module/worker.ts", native, {}, { format: "iife" });
  const banner = { js: `/*! orthocodec ${version}, ${license} */` };
  write(`${name}.js`, await bundle(`module/${name}.ts`, native, { "#worker": worker }, { banner }));
}

async function page() {
  const worker = await bundle("worker/main.ts", "full", {}, { format: "iife" });
  const script = await bundle("page/main.ts", "full", { "#worker": worker });
  /** @type {Record<string, string>} */
  const parts = {
    script,
    hash: `'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    style: ["../src/lab/report/shared.css", "page/style.css", "../src/lab/explain/explanation.css"]
      .map((path) => readFileSync(path, "utf8"))
      .join(""),
    version,
  };
  return readFileSync("page/index.html", "utf8").replace(/\{(\w+)\}/g, (whole, name) => parts[name] ?? whole);
}

/** @type {(name: string, text: string) => void} */
function write(name, text) {
  writeFileSync(`dist/${name}`, text);
  const [plain, zipped] = [statSync(`dist/${name}`).size, gzipSync(text).length].map((size) =>
    Math.ceil(size / 1e3),
  );
  console.log(`web/dist/${name}: ${plain} kB, ${zipped} kB gzipped`);
}

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
await writeModule("orthocodec", "full");
await writeModule("orthocodec-decoder", "decoder");
await writeModule("orthocodec-extra", "extra");
write("index.html", await page());
execFileSync("node_modules/.bin/tsc", ["--project", "module"], { stdio: "inherit" });
// The rest are of modules that no user sees.
for (const name of ["orthocodec", "orthocodec-decoder", "decode", "encode", "jpeg", "types"]) {
  copyFileSync(`generated/types/${name}.d.ts`, `dist/${name}.d.ts`);
}
for (const name of ["LICENSE-MIT", "LICENSE-APACHE"]) copyFileSync(`../${name}`, `dist/${name}`);
