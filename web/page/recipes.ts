// From the state to what is coded, and to the command that codes the same.

import { clamp } from "../../src/lab/report/elements.js";
import type { Coding, Recipe, Trip } from "../worker/trips.js";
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

/** Whether one matrix has taken the place of another, as in a drag. */
export function isEdit(recipe: Recipe | undefined, before: Recipe | undefined): recipe is Coding {
  if (!recipe || !before || "peer" in recipe || "peer" in before) return false;
  return recipe.transform !== before.transform;
}

/** The range of steps, and the power of a file's size by which the step must change to undo its change. */
const STEP = { least: 0.25, most: 512, power: 0.8 };

/**
 * Meeting a size takes several encodes. If only the matrix has changed since the last trip, as in a drag, one
 * comes close: at the last step, corrected by how far that missed.
 */
export function sketchOf(recipe: Recipe, last: Trip | string | undefined): Coding | undefined {
  if (typeof last !== "object" || "peer" in last.recipe || !isEdit(recipe, last.recipe)) return undefined;
  const { effort, tune } = last.recipe;
  if (!last.step || !recipe.size || effort !== recipe.effort || tune !== recipe.tune) return undefined;
  const step = clamp(last.step * (last.bytes / recipe.size) ** STEP.power, STEP.least, STEP.most);
  return { ...recipe, size: undefined, step: Number(step.toPrecision(4)) };
}

/** A word for a POSIX shell. */
function quoted(word: string): string {
  return /^[\w.,:/+=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function commandOf({ stripPrivate, ...options }: Coding, input: string, output: string): string {
  const flags = Object.entries(options).flatMap(([name, value]) => (value ? [`--${name}`, `${value}`] : []));
  if (options.preview === false) flags.push("--no-preview");
  if (stripPrivate) flags.push("--strip-private");
  // A name must not pass for a flag.
  const paths = [input, output].map((path) => path.replace(/^-/, "./-"));
  return ["codec", "encode", ...flags, ...paths].map(quoted).join(" ");
}
