// The browser's own JPEG and WebP.
//
// Chromium gives both an sRGB profile of some 500 bytes. It says nothing, and would count against
// them, so it is cut out.

import { MAX_PIXELS } from "../module/reader.js";
import type { Pixels } from "../module/types.js";

export type Peer = "jpeg" | "webp";
type File = Uint8Array<ArrayBuffer>;

function cut(file: File, from: number, length: number): File {
  return file.copyWithin(from, from + length).slice(0, -length);
}

/** The profile is the APP2 among the APP segments that open the file. */
function bareJpeg(file: File): File {
  const view = new DataView(file.buffer);
  for (let at = 2; view.getUint16(at) >> 4 === 0xffe; at += 2 + view.getUint16(at + 2)) {
    if (view.getUint16(at) === 0xffe2) return cut(file, at, 2 + view.getUint16(at + 2));
  }
  return file;
}

/** The profile follows the extended header, which is then needed only if there is alpha. */
function bareWebp(file: File): File {
  const [header, flags, profile] = [12, 20, 30];
  const [hasProfile, hasAlpha] = [0x20, 0x10];
  if (new TextDecoder().decode(file.subarray(profile, profile + 4)) !== "ICCP") return file;
  const view = new DataView(file.buffer);
  const end = profile + 8 + 2 * Math.ceil(view.getUint32(profile + 4, true) / 2);
  const start = view.getUint8(flags) & hasAlpha ? profile : header;
  view.setUint8(flags, view.getUint8(flags) & ~hasProfile);
  view.setUint32(4, file.length - (end - start) - 8, true);
  return cut(file, start, end - start);
}

/** Gives the file for a quality from 1 to 100. */
export function peerEncoder(peer: Peer, { width, height, data }: Pixels): (quality: number) => Promise<File> {
  const canvas = new OffscreenCanvas(width, height);
  canvas
    .getContext("2d", { willReadFrequently: true })
    ?.putImageData(new ImageData(data, width, height), 0, 0);
  return async (quality) => {
    const type = `image/${peer}`;
    const blob = await canvas.convertToBlob({ type, quality: quality / 100 });
    if (blob.type !== type) throw new Error("this browser cannot write that format");
    return (peer === "jpeg" ? bareJpeg : bareWebp)(new Uint8Array(await blob.arrayBuffer()));
  };
}

/** The file of the highest quality that fits. */
export async function fitted(encode: (quality: number) => Promise<File>, size: number): Promise<File> {
  let best = await encode(1);
  if (best.length > size) throw new Error(`${size} bytes is out of reach: the least is ${best.length}`);
  for (let [fits, tooLarge] = [1, 101]; tooLarge - fits > 1; ) {
    const quality = (fits + tooLarge) >> 1;
    const file = await encode(quality);
    if (file.length > size) tooLarge = quality;
    else [fits, best] = [quality, file];
  }
  return best;
}

/** Any picture file that the browser knows, in sRGB. */
export async function browserDecode(file: Blob): Promise<Pixels> {
  const bitmap = await createImageBitmap(file);
  const { width, height } = bitmap;
  if (width * height > MAX_PIXELS) throw new Error("the picture is too large");
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("the picture is too large for this browser");
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  return { width, height, data: context.getImageData(0, 0, width, height).data };
}
