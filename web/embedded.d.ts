// What `bundle.js` puts into the scripts.

declare module "#packed" {
  /** The WebAssembly, packed by xz, in base 64. */
  const packed: string;
  export default packed;
}

/** `orthocodec-jpeg.js`, which stays a file of its own. */
declare module "#jpeg";

declare module "#worker" {
  /** The script of `worker/main.ts`. */
  const source: string;
  export default source;
}

declare module "*.png" {
  const file: Uint8Array<ArrayBuffer>;
  export default file;
}
