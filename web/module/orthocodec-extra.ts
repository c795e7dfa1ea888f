// What the small module fetches for a file that was a JPEG file, that has a profile of lookup tables, or that has sound.

export { bitmaps, soundOf } from "./bitmaps.js";
export { frames } from "./decode.js";
export { decodeJpeg } from "./jpeg.js";
