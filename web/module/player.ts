// Shows a file's frames at their pace, again and again. A still picture is shown once.

import type { Frame, Pixels } from "./types.js";

/** The decoder makes a run of frames at once, so this many are asked for ahead, if they fit. */
const MOST_AHEAD = { frames: 32, bytes: 64 << 20 };

export function paint(canvas: HTMLCanvasElement, { width, height, data }: Pixels): void {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.getContext("2d")?.putImageData(new ImageData(data, width, height), 0, 0);
}

async function* looped(open: () => AsyncIterable<Frame>): AsyncGenerator<Frame, void> {
  for (let count = 2; count > 1; ) {
    count = 0;
    for await (const frame of open()) {
      count++;
      yield frame;
    }
    if (count === 0) throw new Error("the video has no frames");
  }
}

export class Player {
  #paused = matchMedia("(prefers-reduced-motion: reduce)").matches;
  #stopped = false;
  #wake = () => {};

  get paused(): boolean {
    return this.#paused;
  }

  set paused(paused: boolean) {
    this.#paused = paused;
    this.#wake();
  }

  stop(): void {
    this.#stopped = true;
    this.paused = false;
  }

  /** Ends when there is nothing more to show, or after `stop`. */
  async play(open: () => AsyncIterable<Frame>, show: (frame: Frame) => void): Promise<void> {
    const frames = looped(open);
    const ahead = [frames.next()];
    let due = 0;
    try {
      for (let next = await ahead.shift(); next?.value && !this.#stopped; next = await ahead.shift()) {
        const frame = next.value;
        show(frame);
        if (!frame.duration) return;
        // A late frame delays the rest, so that none is skipped.
        due = Math.max(due + 1000 * frame.duration, performance.now());
        while (ahead.length < Math.min(MOST_AHEAD.frames, MOST_AHEAD.bytes / frame.data.length)) {
          const coming = frames.next();
          // A failure is reported when its frame's turn comes.
          coming.catch(() => {});
          ahead.push(coming);
        }
        await new Promise((done) => setTimeout(done, due - performance.now()));
        while (this.#paused) await new Promise<void>((wake) => (this.#wake = wake));
      }
    } finally {
      frames.return().catch(() => {});
    }
  }
}
