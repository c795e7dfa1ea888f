// The small module: decoding, and the element `<ortho-image>`.

import { defineElement } from "./element.js";

export { decode, frames } from "./decode.js";
export type { ByteStream, Bytes, DecodeOptions, Frame, Pixels } from "./types.js";

defineElement();
