// The whole module: the small one, and encoding.

export { encode, encodeJpeg } from "./encode.js";
export { decodeJpeg } from "./jpeg.js";
export * from "./orthocodec-decoder.js";
export type { EncodeOptions } from "./types.js";
