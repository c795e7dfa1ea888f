// Compressed files to pixels.

import { load } from "./load.js";
import { MAX_PIXELS, readFrames } from "./reader.js";
import type { ByteStream, Bytes, DecodeOptions, Frame, Pixels } from "./types.js";

export function asArray(bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // Unlike `instanceof`, this knows a buffer from another frame or context.
  if (Object.prototype.toString.call(bytes) === "[object ArrayBuffer]") return new Uint8Array(bytes);
  throw new TypeError(
    "a compressed file must be given as a Uint8Array or an ArrayBuffer, or a stream of them",
  );
}

/** Not every browser can iterate over a stream. */
async function* piecesOf(stream: ByteStream): AsyncGenerator<Uint8Array, void> {
  if (!("getReader" in stream)) {
    for await (const piece of stream) yield asArray(piece);
    return;
  }
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield asArray(next.value);
  } finally {
    reader.cancel().catch(() => {});
  }
}

function isStream(file: Bytes | ByteStream): file is ByteStream {
  return typeof file === "object" && file !== null && ("getReader" in file || Symbol.asyncIterator in file);
}

/** Each frame of a video in turn, decoded as it is asked for and as its bytes arrive. A still picture has one. */
export async function* frames(
  file: Bytes | ByteStream,
  options: DecodeOptions = {},
): AsyncGenerator<Frame, void> {
  const pieces = isStream(file) ? piecesOf(file) : [asArray(file)];
  const maxPixels = pixelLimit(options);
  await load();
  const held = yield* readFrames(pieces, { ...options, maxPixels });
  if (held) yield* (await withJpeg()).frames(new Blob(held as BlobPart[]).stream(), options);
}

export function pixelLimit({ maxPixels = MAX_PIXELS }: DecodeOptions): number {
  if (!(maxPixels >= 1)) throw new RangeError(`maxPixels must be a positive number, not ${maxPixels}`);
  return maxPixels;
}

/** What `orthocodec-jpeg.js` has. */
interface WithJpeg {
  frames: typeof frames;
  decodeJpeg(file: Bytes, options: DecodeOptions): Promise<Uint8Array<ArrayBuffer>>;
}

/** Few pages need it, so the small module fetches it from its own folder when one does. */
export const withJpeg = (): Promise<WithJpeg> => import("#jpeg") as Promise<WithJpeg>;

/** A picture, or the first frame of a video. */
export async function decode(file: Bytes | ByteStream, options: DecodeOptions = {}): Promise<Pixels> {
  for await (const { width, height, data } of frames(file, options)) return { width, height, data };
  throw new Error("the video has no frames");
}
