// From the state to what is coded, and to the command that codes the same.

import { clamp } from "../../src/lab/report/elements.js";
import type { EncodeOptions } from "../module/types.js";
import type { Recipe, Trip } from "../worker/trips.js";
import type { State } from "./state.js";

const NAMES = new Map([
  ["yours", "Your matrix"],
  ["jpeg", "JPEG"],
  ["webp", "WebP"],
  ["original", "Original"],
]);

export const nameOf = (side: string): string => NAMES.get(side) ?? side;

/** Without a target. The original has none. */
export function recipeOf(side: string, { matrix, block, effort, tune }: State): Recipe | undefined {
  if (side === "original") return undefined;
  if (side === "jpeg" || side === "webp") return { peer: side };
  return { transform: side === "yours" ? matrix : side, block: Number(block) || "auto", effort, tune };
}

/** The range of steps, and the power of a file's size by which the step must change to undo its change. */
const STEP = { least: 0.25, most: 512, power: 0.8 };

/**
 * Meeting a size takes several encodes. If only the matrix has changed since the last trip, as in a drag, one
 * comes close: at the last step, corrected by how far that missed.
 */
export function sketchOf(recipe: Recipe, last: Trip | string | undefined): Recipe | undefined {
  if ("peer" in recipe || !recipe.size || typeof last !== "object" || "peer" in last.recipe) return undefined;
  const { transform, effort, tune } = last.recipe;
  if (!last.step || transform === recipe.transform || effort !== recipe.effort || tune !== recipe.tune)
    return undefined;
  const step = clamp(last.step * (last.bytes / recipe.size) ** STEP.power, STEP.least, STEP.most);
  return { ...recipe, size: undefined, step: Number(step.toPrecision(4)) };
}

/** A word for a POSIX shell. */
function quoted(word: string): string {
  return /^[\w.,:/+=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function commandOf(options: EncodeOptions, input: string, output: string): string {
  const flags = Object.entries(options).flatMap(([name, value]) => (value ? [`--${name}`, `${value}`] : []));
  // A name must not pass for a flag.
  const paths = [input, output].map((path) => path.replace(/^-/, "./-"));
  return ["codec", "encode", ...flags, ...paths].map(quoted).join(" ");
}
