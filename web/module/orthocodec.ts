// The whole module: the small one, and encoding.

export { encode } from "./encode.js";
export * from "./orthocodec-decoder.js";
export type { EncodeOptions } from "./types.js";
