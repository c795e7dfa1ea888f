// What `bundle.js` puts into the scripts.

declare module "#packed" {
  /** The WebAssembly, packed by xz, in base 64. */
  const packed: string;
  export default packed;
}

declare module "#worker" {
  /** The script of `module/worker.ts` or, in the playground, of `worker/main.ts`. */
  const source: string;
  export default source;
}

declare module "*.png" {
  const file: Uint8Array<ArrayBuffer>;
  export default file;
}
