// Pixels to compressed files.

import { Colours, encodeJpeg as native, Picture, Settings } from "#native";
import { asArray } from "./bytes.js";
import { call } from "./calls.js";
import { framing } from "./framing.js";
import { load } from "./load.js";
import { coloursFor, pixelLimit } from "./reader.js";
import { configure } from "./settings.js";
import type { Bytes, DecodeOptions, EncodeOptions, Pixels } from "./types.js";

/** The bytes that `codec encode` gives for the same picture and flags. Pixels in Display P3 are tagged so. */
export async function encode(
  {
    width,
    height,
    data,
    colorSpace = "srgb",
  }: Omit<Pixels, "data"> & { data: Uint8Array | Uint8ClampedArray },
  { crop, fit, ...options }: EncodeOptions = {},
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
    const picture = own(Picture.fromRgba(width, height, rgba));
    if (coloursFor({ colorSpace }) === Colours.DisplayP3) picture.tagDisplayP3();
    picture.reframe(framing({ crop, fit }));
    return picture.encode(settings) as Uint8Array<ArrayBuffer>;
  });
}

/** Compresses a JPEG file, so that `decodeJpeg` gives its very bytes and `decode` its upright picture. */
export async function encodeJpeg(
  file: Bytes,
  options: Pick<EncodeOptions, "effort" | "preview"> & Pick<DecodeOptions, "maxPixels"> = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const [bytes, maxPixels] = [asArray(file), pixelLimit(options)];
  await load();
  return call(
    () =>
      native(
        bytes,
        options.effort ?? "normal",
        options.preview ?? true,
        maxPixels,
      ) as Uint8Array<ArrayBuffer>,
  );
}
