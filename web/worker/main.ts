// A worker of the playground. It is sent the compiled codec, and then does one job at a time.

import { initSync } from "#native";
import type { ColorSpace } from "../module/types.js";
import { inspect, nextFrame, openFrames } from "./compressed.js";
import { describe, plot } from "./drawings.js";
import { type Origin, setUp, survey } from "./original.js";
import { code, codeTile, explain, measure } from "./trips.js";

const jobs = { survey, code, codeTile, explain, measure, describe, plot, inspect, openFrames, nextFrame };

export type Jobs = typeof jobs;
export type Order =
  | { module: WebAssembly.Module; origin?: Origin; colorSpace: ColorSpace }
  | { job: keyof Jobs; values: unknown[] };
export type Answer = { result: unknown } | { failure: string };

/** The pixels in a result, which are moved to the page and not copied. */
function buffers(value: unknown): ArrayBuffer[] {
  if (value instanceof Uint8ClampedArray) return [value.buffer as ArrayBuffer];
  return value?.constructor === Object ? Object.values(value).flatMap(buffers) : [];
}

self.onmessage = async ({ data: order }: MessageEvent<Order>) => {
  if ("module" in order) {
    initSync({ module: order.module });
    setUp(order.origin, order.colorSpace);
    return;
  }
  try {
    const result = await (jobs[order.job] as (...values: unknown[]) => unknown)(...order.values);
    self.postMessage({ result } satisfies Answer, { transfer: buffers(result) });
  } catch (error) {
    self.postMessage({ failure: error instanceof Error ? error.message : String(error) } satisfies Answer);
  }
};
