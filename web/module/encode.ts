// Pixels to compressed files.

import { encodeJpeg as native, Picture, Settings } from "#native";
import { call } from "./calls.js";
import { asArray, pixelLimit } from "./decode.js";
import { load } from "./load.js";
import { configure } from "./settings.js";
import type { Bytes, DecodeOptions, EncodeOptions } from "./types.js";

/** The bytes that `codec encode` gives for the same picture and flags. Alpha is kept exactly. */
export async function encode(
  { width, height, data }: { width: number; height: number; data: Uint8Array | Uint8ClampedArray },
  options: EncodeOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
    throw new RangeError(`a picture cannot be ${width} x ${height}`);
  }
  if (!ArrayBuffer.isView(data) || data.BYTES_PER_ELEMENT !== 1 || data.length !== 4 * width * height) {
    throw new TypeError(`a ${width} x ${height} picture needs a Uint8Array of ${4 * width * height} bytes`);
  }
  await load();
  return call((own) => {
    const settings = configure(own(new Settings()), options);
    const rgba = new Uint8Array(data.buffer, data.byteOffset, data.length);
    return own(Picture.fromRgba(width, height, rgba)).encode(settings) as Uint8Array<ArrayBuffer>;
  });
}

/** Compresses a JPEG file, so that `decodeJpeg` gives its very bytes and `decode` its upright picture. */
export async function encodeJpeg(
  file: Bytes,
  options: Pick<EncodeOptions, "effort"> & DecodeOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const [bytes, maxPixels] = [asArray(file), pixelLimit(options)];
  await load();
  return call(() => native(bytes, options.effort ?? "normal", maxPixels) as Uint8Array<ArrayBuffer>);
}
