// Pixels and bitmaps on a canvas, in their own colour space and shape.

import type { Bitmap } from "./jobs.js";
import type { ColorSpace, Frame } from "./types.js";

/** The widest that both the screen and this browser's canvases have. */
export function widestColorSpace(): ColorSpace {
  const hasCanvas = "colorSpace" in ImageData.prototype;
  return hasCanvas && matchMedia("(color-gamut: p3)").matches ? "display-p3" : "srgb";
}

export function imageData({ width, height, data, colorSpace }: Frame): ImageData {
  return colorSpace === "display-p3"
    ? new ImageData(data, width, height, { colorSpace })
    : new ImageData(data, width, height);
}

/** As `<video>` does, it stretches one side. */
export function shownSize(
  { width, height }: { width: number; height: number },
  pixelAspect = 1,
): [number, number] {
  const aspect = Math.min(Math.max(pixelAspect, 1 / 8), 8);
  return aspect > 1 ? [Math.round(width * aspect), height] : [width, Math.round(height / aspect)];
}

/** A canvas keeps its first colour space, so this gives the canvas that has taken its place, if one had to. */
export function paint(canvas: HTMLCanvasElement, frame: Frame | Bitmap): HTMLCanvasElement {
  const { colorSpace = "srgb" } = frame;
  const context = canvas.getContext("2d", { colorSpace });
  if (!context) throw new Error("this browser cannot draw it");
  if ((context.getContextAttributes?.().colorSpace ?? colorSpace) !== colorSpace) {
    const fresh = canvas.cloneNode() as HTMLCanvasElement;
    canvas.replaceWith(fresh);
    return paint(fresh, frame);
  }
  // As `<img>` does, this takes a still picture's pixels for square.
  const [width, height] = shownSize(frame, frame.duration ? frame.pixelAspect : 1);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.globalCompositeOperation = "copy";
  if ("bitmap" in frame) {
    context.drawImage(frame.bitmap, 0, 0, width, height);
  } else {
    context.putImageData(imageData(frame), 0, 0);
    const isStretched = width !== frame.width || height !== frame.height;
    if (isStretched) context.drawImage(canvas, 0, 0, frame.width, frame.height, 0, 0, width, height);
  }
  context.globalCompositeOperation = "source-over";
  return canvas;
}
