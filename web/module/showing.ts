// One file in an element: fetched, decoded at the size that is needed, and played with its sound.

import { bitmaps } from "./bitmaps.js";
import { reductionFor, type Size } from "./box.js";
import { replayed } from "./bytes.js";
import { withExtra } from "./extra.js";
import type { Bitmap } from "./jobs.js";
import { paint, shownSize, widestColorSpace } from "./paint.js";
import { Player } from "./player.js";
import type { Header, Pieces } from "./reader.js";
import type { DecodeOptions } from "./types.js";

/** What the element is told. */
export interface Listener {
  /** The header is in, and the old picture can go. */
  sized(natural: Size): void;
  /** The canvas has its first pixels. */
  painted(canvas: HTMLCanvasElement): void;
  loaded(): void;
  failed(error: Error): void;
}

export class Showing {
  canvas: HTMLCanvasElement = Object.assign(document.createElement("canvas"), { width: 0, height: 0 });
  isLoaded = false;
  #host: HTMLElement;
  #listener: Listener;
  #options: DecodeOptions;
  #ending = new AbortController();
  #player = new Player<Bitmap>();
  #pieces: (() => Pieces) | undefined;
  #natural: Size | undefined;
  #isVideo = false;
  #hasSound = false;
  /** What a still picture has been decoded at, or is being. */
  #reduction = Infinity;

  constructor(host: HTMLElement, options: DecodeOptions, listener: Listener) {
    [this.#host, this.#listener] = [host, listener];
    this.#options = { ...options, colorSpace: widestColorSpace() };
  }

  async start(address: string): Promise<void> {
    try {
      const response = await fetch(address, { signal: this.#ending.signal });
      if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
      this.#pieces = replayed(response.body);
      this.#play();
    } catch (error) {
      this.#fail(error as Error);
    }
  }

  end(): void {
    this.#ending.abort();
    this.#player.stop();
  }

  set isInSight(isInSight: boolean) {
    if (this.#host.isConnected) this.#player.isInSight = isInSight;
    else this.#player.release();
  }

  /** Decodes a still picture again, if it is now shown too large for the pixels that it has. */
  sharpen(): void {
    const natural = this.isLoaded && !this.#isVideo && this.#host.clientWidth > 0 && this.#natural;
    if (!natural || reductionFor(this.#host, natural) >= this.#reduction) return;
    this.#reduction = reductionFor(this.#host, natural);
    this.#player.stop();
    this.#play();
  }

  #play(): void {
    const pieces = this.#pieces;
    if (!pieces || this.#ending.signal.aborted) return;
    const screen = {
      opened: (header: Header) => this.#open(header),
      reduction: () => {
        const reduction = this.#natural ? reductionFor(this.#host, this.#natural) : 1;
        if (this.#isVideo) return reduction;
        if (!this.isLoaded) this.#reduction = reduction;
        return this.#reduction;
      },
    };
    const open = (from: number) =>
      bitmaps(pieces(), { ...this.#options, from, preview: !this.isLoaded }, screen);
    this.#player.play(open, (frame) => this.#show(frame)).catch((error) => this.#fail(error));
  }

  #open(header: Header): void {
    if (this.#natural || this.#ending.signal.aborted) return;
    this.#isVideo = header.plays !== undefined;
    this.#natural = shownSize(header, this.#isVideo ? header.pixelAspect : 1);
    this.#player.plays = header.plays ?? 0;
    if (this.#isVideo) this.canvas.tabIndex = 0;
    this.#listener.sized(this.#natural);
    this.#hasSound = header.hasSound;
  }

  #show(frame: Bitmap): void {
    this.canvas = paint(this.canvas, frame);
    if (!this.canvas.parentNode) this.#listener.painted(this.canvas);
    if (this.isLoaded || frame.isPreview) return;
    this.isLoaded = true;
    if (this.#isVideo) this.#offerPause();
    // Without its sound, the video still plays.
    if (this.#hasSound && this.#pieces) this.#addSound(this.#pieces()).catch(() => {});
    // A listener may end this showing, so the player finishes its step first.
    queueMicrotask(() => {
      if (this.#ending.signal.aborted) return;
      this.#listener.loaded();
      if (!this.#host.isConnected) this.#player.release();
      this.sharpen();
    });
  }

  /** A click or the space bar pauses a video. */
  #offerPause(): void {
    this.canvas.onclick = () => {
      this.#player.paused = !this.#player.paused;
    };
    this.canvas.onkeydown = (event) => {
      if (event.key !== " ") return;
      event.preventDefault();
      this.canvas.click();
    };
  }

  /** A `<video>` of the sound alone has the browser's own controls, and lets the canvas show through. It may start if it is muted. */
  async #addSound(pieces: Pieces): Promise<void> {
    const { signal } = this.#ending;
    const sound = await (await withExtra()).soundOf(pieces, this.#options);
    if (!sound || signal.aborted) return;
    const src = URL.createObjectURL(sound.file);
    const media = Object.assign(document.createElement("video"), {
      controls: true,
      muted: true,
      playsInline: true,
      src,
    });
    media.setAttribute("controlslist", "nodownload nofullscreen noplaybackrate");
    // The controls stay only while it is paused, or pointed at.
    media.className = "paused";
    media.onplay = media.onpause = () => media.classList.toggle("paused", media.paused && !media.ended);
    signal.addEventListener("abort", () => {
      media.pause();
      URL.revokeObjectURL(src);
    });
    await new Promise((loaded, failed) =>
      Object.assign(media, { onloadedmetadata: loaded, onerror: failed }),
    );
    if (signal.aborted) return;
    this.canvas.removeAttribute("tabindex");
    this.canvas.after(media);
    this.#player.clock.follow(media, sound);
  }

  #fail(error: Error): void {
    if (this.#ending.signal.aborted) return;
    this.end();
    this.#listener.failed(error);
  }
}
