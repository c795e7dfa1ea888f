// Options to the encoder's settings. The library checks each value, in the command's words.

import type { Settings } from "#native";
import type { EncodeOptions } from "./types.js";

const TARGETS = ["quality", "size", "step", "psnr", "ssimulacra2", "lossless"];

export function configure(settings: Settings, options: EncodeOptions): Settings {
  const given = Object.entries(options).filter(
    ([name, value]) => value !== undefined && (value !== false || name === "preview"),
  );
  const targets = given.map(([name]) => name).filter((name) => TARGETS.includes(name));
  if (targets.length > 1) throw new Error(`give only one of ${targets.join(" and ")}`);
  for (const [name, value] of given) settings.set(name, String(value));
  return settings;
}
