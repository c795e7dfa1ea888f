// A worker of the element. It is sent the compiled codec, and then jobs.

import { initSync } from "#native";
import { type Bitmap, type Jobs, perform } from "./jobs.js";

export type Order = { number: number; job: keyof Jobs | "start"; values: unknown[] };
export type Answer = { number: number; result?: unknown; failure?: string };

self.onmessage = async ({ data: { number, job, values } }: MessageEvent<Order>) => {
  try {
    const result =
      job === "start"
        ? void initSync({ module: values[0] as WebAssembly.Module })
        : await perform(job, values);
    const bitmap = (result as Partial<Bitmap> | undefined)?.bitmap;
    self.postMessage({ number, result } satisfies Answer, { transfer: bitmap ? [bitmap] : [] });
  } catch (error) {
    self.postMessage({
      number,
      failure: error instanceof Error ? error.message : String(error),
    } satisfies Answer);
  }
};
