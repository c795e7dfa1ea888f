// The options `crop` and `fit`, as the WebAssembly takes them.

import type { Framing } from "./types.js";

const ANY = 2 ** 32 - 1;

export function framing({ crop, fit = {} }: Framing): Uint32Array {
  if (typeof fit !== "object" || fit === null)
    throw new TypeError("fit must be such as { width: 800, height: 600 }");
  const numbers = [
    fit.width ?? ANY,
    fit.height ?? ANY,
    ...(crop ? [crop.x, crop.y, crop.width, crop.height] : []),
  ];
  if (!numbers.every((number) => Number.isInteger(number) && number >= 0 && number <= ANY)) {
    throw new RangeError(
      "crop needs x, y, width and height, and they and those of fit must be whole numbers",
    );
  }
  return Uint32Array.from(numbers);
}
