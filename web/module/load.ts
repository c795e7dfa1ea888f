// Starts the WebAssembly at its first use.

import initialise from "#native";
import { compile } from "./packed.js";

let loading: Promise<unknown> | undefined;

export async function load(): Promise<void> {
  loading ??= compile().then((module) => initialise({ module_or_path: module }));
  await loading;
}
