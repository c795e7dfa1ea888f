// The small module: decoding, and the element `<ortho-image>`.

import { defineElement } from "./element.js";
import { withExtra } from "./extra.js";
import type { Bytes, DecodeOptions } from "./types.js";

export { decode, frames } from "./decode.js";
export type { ByteStream, Bytes, ColorSpace, DecodeOptions, Frame, Pixels } from "./types.js";

/** The JPEG file that `encodeJpeg` or `codec encode --lossless` was given. */
export async function decodeJpeg(file: Bytes, options: DecodeOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  return (await withExtra()).decodeJpeg(file, options);
}

defineElement();
