// Everything that a link shares, and its form in the address. The picture is no part of it.

import { clamp } from "../../src/lab/report/elements.js";

const CHOICES = {
  aim: ["quality", "size"],
  effort: ["fast", "quick", "normal", "best"],
  tune: ["psnr", "perceptual", "ssim"],
  metric: ["psnr", "ssim", "ms-ssim", "ssimulacra2"],
  view: ["picture", "difference", "map"],
  metadata: ["public", "all"],
} as const;

/** The least, the most and the step. */
export const RANGES = {
  quality: [1, 100, 1],
  bpp: [0.05, 8, 0.01],
  zoom: [0, 5, 0.5],
  wipe: [0, 100, 0.1],
} as const;

export const BLOCKS = { least: 2, most: 64, aboveFast: ["auto", "4", "8", "16", "32", "64"] };

export type State = { -readonly [Key in keyof typeof CHOICES]: (typeof CHOICES)[Key][number] } & {
  -readonly [Key in keyof typeof RANGES]: number;
} & {
  /** The SPEC that is being edited. */
  matrix: string;
  /** Each side is `yours` for that matrix, another SPEC, `jpeg`, `webp` or `original`. */
  left: string;
  right: string;
  block: string;
  /** The pixel whose block is explained, as `X,Y`, or nothing. */
  at: string;
};

export const DEFAULTS: State = {
  matrix: "custom:1,3,6,10",
  left: "dct",
  right: "yours",
  aim: "quality",
  quality: 20,
  bpp: 0.5,
  block: "8",
  effort: "fast",
  tune: "psnr",
  metric: "psnr",
  view: "picture",
  metadata: "public",
  zoom: 0,
  wipe: 50,
  at: "",
};

const has = <T extends object>(table: T, key: string): key is string & keyof T => Object.hasOwn(table, key);

/** A setting from its text, or nothing if that is not allowed. A number is brought within its range. */
export function parse(key: string, text: string): Partial<State> | undefined {
  if (!has(DEFAULTS, key) || text.trim() === "") return undefined;
  if (has(RANGES, key)) {
    const [least, most, step] = RANGES[key];
    const value = clamp(Math.round(Number(text) / step) * step, least, most);
    return Number.isNaN(value) ? undefined : { [key]: Number(value.toFixed(2)) };
  }
  if (key === "at")
    return /^\s*\d{1,6}\s*,\s*\d{1,6}\s*$/.test(text) ? { at: text.replace(/\s/g, "") } : undefined;
  if (key === "block" && text !== "auto") {
    const size = Number(text);
    return Number.isInteger(size) && size >= BLOCKS.least && size <= BLOCKS.most
      ? { block: `${size}` }
      : undefined;
  }
  return !has(CHOICES, key) || CHOICES[key].some((choice) => choice === text) ? { [key]: text } : undefined;
}

export function fromAddress(hash: string): { given: Partial<State>; ignored: string[] } {
  const [given, ignored] = [{}, [] as string[]];
  // A plus joins the members of a set, and is not a space.
  for (const [key, text] of new URLSearchParams(hash.slice(1).replaceAll("+", "%2B"))) {
    const setting = parse(key, text);
    if (setting) Object.assign(given, setting);
    else ignored.push(`${key}=${text}`);
  }
  return { given, ignored };
}

/** Only what differs from the defaults, with a SPEC's punctuation left readable. */
export function toAddress(state: State): string {
  const written = (value: unknown) =>
    encodeURIComponent(`${value}`).replace(/%(2B|2C|2F|3A)/g, decodeURIComponent);
  // Without a block size, an address takes that of its matrix.
  const isNeeded = (key: keyof State) =>
    state[key] !== DEFAULTS[key] || (key === "block" && state.matrix !== DEFAULTS.matrix);
  const changed = Object.entries(state).filter(([key]) => has(DEFAULTS, key) && isNeeded(key));
  return `#${changed.map(([key, value]) => `${key}=${written(value)}`).join("&")}`;
}

/** What can be obeyed: only effort `fast` codes blocks of every size. The state keeps the effort that was asked for. */
export function settled(state: State): State {
  return BLOCKS.aboveFast.includes(state.block) ? state : { ...state, effort: "fast" };
}

export type Update = (change: Partial<State>) => void;
