// A compressed file's frames, from WebAssembly that has been started.

import { Frames } from "#native";
import { call, generation } from "./calls.js";
import { framing } from "./framing.js";
import type { DecodeOptions, Frame } from "./types.js";

/** A browser's canvas holds little more, and the decoder has 4 GB for everything. */
export const MAX_PIXELS = 2 ** 26;

/** The bytes that come out of the WebAssembly have a buffer of their own. */
export const clamped = (rgba: Uint8Array): Frame["data"] => new Uint8ClampedArray(rgba.buffer as ArrayBuffer);

/** The pieces are asked for only as frames need them. If the file needs another module, they are all returned. */
export async function* readFrames(
  pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  { maxPixels = MAX_PIXELS, preview = false, ...options }: DecodeOptions = {},
): AsyncGenerator<Frame, Uint8Array[] | undefined> {
  let held: Uint8Array[] | undefined = [];
  const frames = call(() => new Frames(maxPixels, framing(options), preview));
  const born = generation();
  const use = <T>(work: () => T): T => {
    if (generation() !== born) throw new Error("the codec was restarted while this file was open");
    return call(work);
  };
  function* ready(): Generator<Frame, void> {
    for (let rgba = use(() => frames.take()); rgba; rgba = use(() => frames.take())) {
      const { width, height, time, duration, pixelAspect } = frames;
      yield {
        width,
        height,
        data: clamped(rgba),
        pixelAspect,
        ...(frames.isPreview ? { isPreview: true } : {}),
        ...(duration === undefined ? {} : { time, duration }),
      };
    }
  }
  try {
    for await (const piece of pieces) {
      use(() => frames.push(piece));
      yield* ready();
      if (held && use(() => frames.isDecodable)) held = undefined;
      held?.push(new Uint8Array(piece));
    }
    use(() => frames.end());
    yield* ready();
    return held;
  } finally {
    if (generation() === born) frames.free();
  }
}
