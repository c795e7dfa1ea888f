// Compressed files to pixels.

import { load } from "./load.js";
import { readFrames } from "./reader.js";
import type { Bytes, DecodeOptions, Frame, Pixels } from "./types.js";

function asArray(bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // Unlike `instanceof`, this knows a buffer from another frame or context.
  if (Object.prototype.toString.call(bytes) === "[object ArrayBuffer]") return new Uint8Array(bytes);
  throw new TypeError("a compressed file must be given as a Uint8Array or an ArrayBuffer");
}

/** Each frame of a video in turn, decoded as it is asked for. A still picture has one. */
export async function* frames(bytes: Bytes, options: DecodeOptions = {}): AsyncGenerator<Frame, void> {
  const file = asArray(bytes);
  if (options.maxPixels !== undefined && !(options.maxPixels >= 1)) {
    throw new RangeError(`maxPixels must be a positive number, not ${options.maxPixels}`);
  }
  await load();
  yield* readFrames(file, options.maxPixels);
}

/** A picture, or the first frame of a video. */
export async function decode(bytes: Bytes, options: DecodeOptions = {}): Promise<Pixels> {
  for await (const { width, height, data } of frames(bytes, options)) return { width, height, data };
  throw new Error("the video has no frames");
}
