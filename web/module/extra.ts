// The way to what few files need. The small module fetches that from its own folder, and the others have it.

import type { DecodeOptions } from "./types.js";

type Extra = typeof import("./orthocodec-extra.js");

export const withExtra = (): Promise<Extra> => import("./orthocodec-extra.js");

/** Frames from that module. If it cannot be had, a picture is still better with its colours as they are stored than not at all. */
export async function* fromExtra<F>(
  options: DecodeOptions,
  there: (extra: Extra) => AsyncIterable<F>,
  here: (options: DecodeOptions) => AsyncIterable<F>,
): AsyncGenerator<F, void> {
  const extra = withExtra();
  const isMissing = await extra.then(
    () => false,
    () => options.colorSpaceConversion !== "none",
  );
  yield* isMissing ? here({ ...options, colorSpaceConversion: "none" }) : there(await extra);
}
