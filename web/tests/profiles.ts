// Colour chunks for the tests' PNG files, with ICC profiles that are written from their published numbers.

import { deflateSync } from "node:zlib";

function words(...numbers: number[]): Buffer {
  const bytes = Buffer.alloc(4 * numbers.length);
  for (const [at, number] of numbers.entries()) bytes.writeInt32BE(Math.round(number), 4 * at);
  return bytes;
}

const fixed = (...numbers: number[]) => words(...numbers.map((number) => 65536 * number));
const typed = (kind: string, ...parts: Buffer[]) => Buffer.concat([Buffer.from(kind), words(0), ...parts]);
const shorts = (numbers: number[]) => Buffer.from(Uint16Array.from(numbers, Math.round).buffer).swap16();

const D50 = [0.9642, 1, 0.8249];
const PRO_PHOTO = [
  [0.7977, 0.288, 0],
  [0.1352, 0.7119, 0],
  [0.0313, 0.0001, 0.8249],
] as const;

function profile(tags: Record<string, Buffer>): Record<string, Buffer> {
  const entries = Object.entries({ wtpt: typed("XYZ ", fixed(...D50)), ...tags });
  let end = 132 + 12 * entries.length;
  const table = entries.map(([name, { length }]) => {
    end += length;
    return Buffer.concat([Buffer.from(name), words(end - length, length)]);
  });
  const header = Buffer.alloc(128);
  header.set(words(end, 0, 0x2100000));
  header.write("mntrRGB XYZ ", 12);
  header.write("acsp", 36);
  header.set(fixed(...D50), 68);
  const whole = Buffer.concat([header, words(entries.length), ...table, ...entries.map(([, body]) => body)]);
  return { iCCP: Buffer.concat([Buffer.from("p\0\0"), deflateSync(whole)]) };
}

const gamma = typed("curv", words(1), shorts([1.8 * 256, 0]));
const [rXYZ, gXYZ, bXYZ] = PRO_PHOTO.map((column) => typed("XYZ ", fixed(...column))) as [
  Buffer,
  Buffer,
  Buffer,
];

export const proPhoto = profile({ rXYZ, gXYZ, bXYZ, rTRC: gamma, gTRC: gamma, bTRC: gamma });

/** The same colours by lookup tables alone: a curve for each channel, a cube of two points a side, and straight lines. */
export const proPhotoByTables = (() => {
  const curve = Array.from({ length: 256 }, (_, at) => 65535 * (at / 255) ** 1.8);
  const corner = (number: number) =>
    [0, 1, 2].map(
      (part) =>
        32768 *
        PRO_PHOTO.reduce((sum, column, at) => sum + ((number >> (2 - at)) & 1) * (column[part] ?? 0), 0),
    );
  const cube = [0, 1, 2, 3, 4, 5, 6, 7].flatMap(corner);
  const tables = shorts([256, 2, ...curve, ...curve, ...curve, ...cube, 0, 65535, 0, 65535, 0, 65535]);
  return profile({ A2B0: typed("mft2", Buffer.of(3, 3, 2, 0), fixed(1, 0, 0, 0, 1, 0, 0, 0, 1), tables) });
})();

/** With sRGB's primaries. Firefox follows a gamma only beside them. */
export const linear = {
  gAMA: words(1e5),
  cHRM: words(31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000),
};
export const displayP3 = { cICP: Buffer.of(12, 13, 0, 1) };
export const pq = { cICP: Buffer.of(9, 16, 0, 1) };
