// A compressed file's frames, from WebAssembly that has been started.

import { Frames } from "#native";
import { call, generation } from "./calls.js";
import type { Frame } from "./types.js";

/** A browser's canvas holds little more, and the decoder has 4 GB for everything. */
export const MAX_PIXELS = 2 ** 26;

/** For a video that does not name its rate. */
const USUAL_FRAME_RATE = 25;

/** The bytes that come out of the WebAssembly have a buffer of their own. */
export const clamped = (rgba: Uint8Array): Frame["data"] => new Uint8ClampedArray(rgba.buffer as ArrayBuffer);

export function* readFrames(file: Uint8Array, maxPixels = MAX_PIXELS): Generator<Frame, void> {
  const frames = call(() => new Frames(file, maxPixels));
  const { width, height, frameRate } = frames;
  const timing = frameRate === undefined ? {} : { duration: 1 / (frameRate || USUAL_FRAME_RATE) };
  const born = generation();
  try {
    for (;;) {
      if (generation() !== born) throw new Error("the codec was restarted while this file was open");
      const rgba = call(() => frames.take());
      if (!rgba) return;
      yield { width, height, data: clamped(rgba), ...timing };
    }
  } finally {
    if (generation() === born) frames.free();
  }
}
