// Pictures that the tests make for themselves.

import { deflateSync, gzipSync } from "node:zlib";

/** Smooth, and of all colours. */
export const waves = (x: number, y: number): number[] =>
  [x / 9, y / 7, (x + y) / 13].map((angle) => Math.round(150 + 90 * Math.sin(angle)));

function chunk([name, body]: [string, Buffer]): Buffer {
  const whole = Buffer.concat([Buffer.alloc(4), Buffer.from(name), body, Buffer.alloc(4)]);
  whole.writeUInt32BE(body.length);
  // Node 18 has no CRC of its own, but gzip ends with the same one.
  const zipped = gzipSync(whole.subarray(4, -4), { level: 0 });
  whole.writeUInt32BE(zipped.readUInt32LE(zipped.length - 8), whole.length - 4);
  return whole;
}

/** In RGB or RGBA, as `colour` gives it, with any other chunks before the samples. */
export function png(
  width: number,
  height: number,
  colour: (x: number, y: number) => number[],
  others: Record<string, Buffer> = {},
): Buffer {
  const channels = colour(0, 0).length;
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, channels === 4 ? 6 : 2, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  const rows = Buffer.alloc(height * (1 + width * channels));
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) rows.set(colour(x, y), y + 1 + (y * width + x) * channels);
  }
  const chunks = { IHDR: header, ...others, IDAT: deflateSync(rows, { level: 1 }), IEND: Buffer.alloc(0) };
  return Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), ...Object.entries(chunks).map(chunk)]);
}
