// What is said of a side's file.

import type { Pixels } from "../module/types.js";
import type { Recipe, Trip } from "../worker/trips.js";

/** A file that falls short of its size by more than this share is not called equal. */
const TOLERANCE = 0.05;

const counted = (count: number) => count.toLocaleString("en");

export function figuresOf({ file, bytes, psnr }: Trip, { width, height }: Pixels): string {
  return (
    `${counted(bytes)}\u00a0bytes, ${((8 * bytes) / (width * height)).toFixed(2)}\u00a0bpp, ` +
    (Number.isFinite(psnr) ? `${psnr.toFixed(2)}\u00a0dB` : "exact") +
    (file.length > bytes ? ` (+${counted(file.length - bytes)}\u00a0not\u00a0counted)` : "")
  );
}

/** The ways in which a file is not what was asked for. */
export function departuresOf({ bytes, ownSize, lacksProfile }: Trip, asked: Recipe): string[] {
  const notes = [];
  if (asked.size && bytes < (1 - TOLERANCE) * asked.size) {
    notes.push(`Not equal: it cannot reach ${counted(asked.size)} bytes, and this is the most that fits.`);
  }
  if (ownSize && !("peer" in asked) && ownSize !== asked.block) {
    notes.push(`In blocks of ${ownSize}, the only size of this matrix.`);
  }
  if (lacksProfile) notes.push("Its file has no colour profile, so other programs will show other colours.");
  return notes;
}
