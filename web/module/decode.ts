// Compressed files to pixels, on the thread that asks.

import { piecesOf } from "./bytes.js";
import { fromExtra } from "./extra.js";
import { load } from "./load.js";
import { Reader, readFrames } from "./reader.js";
import type { ByteStream, Bytes, DecodeOptions, Frame, Pixels } from "./types.js";

/** Each frame of a video in turn, decoded as it is asked for and as its bytes arrive. A still picture has one. */
export async function* frames(
  file: Bytes | ByteStream,
  options: DecodeOptions = {},
): AsyncGenerator<Frame, void> {
  await load();
  yield* readFrames<Frame>(piecesOf(file), new Reader(options), (pieces) =>
    fromExtra(
      options,
      (extra) => extra.frames(pieces, options),
      (options) => frames(pieces, options),
    ),
  );
}

/** A picture, or the first frame of a video. */
export async function decode(file: Bytes | ByteStream, options: DecodeOptions = {}): Promise<Pixels> {
  for await (const { width, height, data, colorSpace } of frames(file, options)) {
    // sRGB is not listed among the keys, for programs that compare or store the whole result.
    const space = { value: colorSpace, enumerable: colorSpace === "display-p3" };
    return Object.defineProperty({ width, height, data }, "colorSpace", space);
  }
  throw new Error("the video has no frames");
}
