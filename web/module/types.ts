// What the module takes and gives.

/** A file's contents. Node's `Buffer` is one. */
export type Bytes = ArrayBuffer | ArrayBufferView;

/** A file that is still arriving, such as a response's `body`. */
export type ByteStream = ReadableStream<Bytes> | AsyncIterable<Bytes>;

export type ColorSpace = "srgb" | "display-p3";

/** Red, green, blue and alpha, a byte each, in rows from the top. `ImageData` is one. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8ClampedArray<ArrayBuffer>;
  /** What they stand for. Decoding says that, unless it was asked for no conversion. */
  colorSpace?: ColorSpace;
}

export interface Frame extends Pixels {
  /** When a video's frame is shown, in seconds from the first. A still picture has none. */
  time?: number;
  /** For how many seconds. */
  duration?: number;
  /** A pixel's width over its height. */
  pixelAspect?: number;
  /** Whether it is the small copy that a large picture's file starts with. */
  isPreview?: boolean;
}

export interface Framing {
  /** The rectangle to keep. */
  crop?: { x: number; y: number; width: number; height: number };
  /** That then shrinks to lie within these, in linear light. It is never enlarged. */
  fit?: { width?: number; height?: number };
}

export interface DecodeOptions extends Framing {
  /** Whether a large picture's small copy comes first, which is all that `decode` then reads. */
  preview?: boolean;
  /** The widest space to convert colours to: `srgb` by default. Only a picture with a wider gamut than that gets `display-p3`. */
  colorSpace?: ColorSpace;
  /** With `none`, samples are as they are stored, whatever their profile says. */
  colorSpaceConversion?: "default" | "none";
  /** A piece of a video, in seconds: from the first frame at or after one time, to before the other. */
  from?: number;
  to?: number;
  /** The most pixels in a picture or a frame: 2^26 by default, and 2^28 at most. */
  maxPixels?: number;
}

/** The flags of `codec encode`, with their defaults. Give one at most from `quality` on. */
export interface EncodeOptions extends Framing {
  /** A SPEC, such as `dct`, `custom:1,3,6,10` or `dct+dst7`. */
  transform?: string;
  /** From 2 to 64. */
  block?: number | "auto";
  effort?: "fast" | "quick" | "normal" | "best";
  tune?: "perceptual" | "psnr" | "ssim";
  /** A plain quantiser for effort `fast`: a level is `floor(abs(c) / step + rounding)`. */
  rounding?: number;
  chroma?: "444" | "420";
  /** From 1 to 100. Without it, alpha is exact. */
  alphaQuality?: number;
  /** Whether a large picture starts with a small copy of itself, as it does by default. */
  preview?: boolean;
  /** From 1 to 100: about as good to look at as the same JPEG number. */
  quality?: number;
  /** The most bytes. */
  size?: number;
  /** The luma quantiser step, from 0.25 to 512. */
  step?: number;
  /** The least PSNR, in dB. */
  psnr?: number;
  /** The least SSIMULACRA 2 score. */
  ssimulacra2?: number;
  lossless?: boolean;
}
