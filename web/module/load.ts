// Starts the WebAssembly at its first use.

import initialise from "#native";
import { compile } from "./packed.js";

let compiling: Promise<WebAssembly.Module> | undefined;
let loading: Promise<unknown> | undefined;

export function compiled(): Promise<WebAssembly.Module> {
  compiling ??= compile();
  return compiling;
}

export async function load(): Promise<void> {
  loading ??= compiled().then((module) => initialise({ module_or_path: module }));
  await loading;
}
