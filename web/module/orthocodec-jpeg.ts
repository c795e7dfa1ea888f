// What the small module fetches for a file that was a JPEG file.

export { frames } from "./decode.js";
export { decodeJpeg } from "./jpeg.js";
