// A JPEG file's own bytes, in a module whose WebAssembly can give them.

import { decodeJpeg as native } from "#native";
import { asArray } from "./bytes.js";
import { call } from "./calls.js";
import { load } from "./load.js";
import { pixelLimit } from "./reader.js";
import type { Bytes, DecodeOptions } from "./types.js";

/** The JPEG file that `encodeJpeg` or `codec encode --lossless` was given. */
export async function decodeJpeg(
  file: Bytes,
  options: Pick<DecodeOptions, "maxPixels"> = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const [bytes, maxPixels] = [asArray(file), pixelLimit(options)];
  await load();
  return call(() => native(bytes, maxPixels) as Uint8Array<ArrayBuffer>);
}
