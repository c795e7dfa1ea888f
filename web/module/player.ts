// Shows a file's frames, each at its own time, again and again. A still picture is shown once.

import { Clock } from "./clock.js";
import type { Frame } from "./types.js";

/** The decoder makes up to 32 frames at once, so more than that are kept ready, if they fit. */
const MOST_AHEAD = { frames: 48, bytes: 192 << 20 };

/** A frame that is so many seconds late stops the clock, until enough are ready again. */
const LATE = 0.1;

type Timed = Omit<Frame, "data"> & { bitmap?: ImageBitmap };

interface Film<F> {
  open(from: number): AsyncIterable<F>;
  show(frame: F): void;
  end(error?: unknown): void;
}

export class Player<F extends Timed = Frame> {
  readonly clock = new Clock(() => this.#tick());
  /** How often a video is played, with 0 for ever. */
  plays = 0;
  #film: Film<F> | undefined;
  #isInSight = true;
  /** Each with the number of the play that it is part of. */
  #ready: { frame: F; play: number }[] = [];
  /** What is being decoded into those. Once it is over, it may have a failure for their end. */
  #run: { isOver: boolean; failure?: unknown; wake(): void } | undefined;
  #isBuffering = true;
  #play = 0;
  /** When the frame on show starts; and when it ends, if it is of this run. */
  #shownAt = 0;
  #shownUntil: number | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  get paused(): boolean {
    return this.clock.paused;
  }

  set paused(paused: boolean) {
    this.clock.paused = paused;
  }

  /** Out of sight, nothing is decoded after the first frame, and time stands still unless there is sound to hear. */
  set isInSight(isInSight: boolean) {
    this.#isInSight = isInSight;
    this.#tick();
  }

  /** `open` gives the frames from a time on. This ends when there is nothing more to show, or after `stop`. */
  play(open: Film<F>["open"], show: Film<F>["show"]): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#film = { open, show, end: (error) => (error ? reject(error) : resolve()) };
      this.#decode(this.#film, 0);
    });
  }

  stop(error?: unknown): void {
    this.#film?.end(error);
    this.#film = undefined;
    this.#forget();
  }

  /** Lets go of a video's decoder and its frames, until it is in sight again. */
  release(): void {
    if (this.#shownUntil !== undefined) this.#forget();
    this.isInSight = false;
  }

  #forget(): void {
    this.#run?.wake();
    for (const { frame } of this.#ready.splice(0)) frame.bitmap?.close();
    [this.#run, this.#shownUntil, this.#isBuffering] = [undefined, undefined, true];
  }

  get #isFull(): boolean {
    const { width = 0, height = 0 } = this.#ready[0]?.frame ?? {};
    return this.#ready.length >= Math.min(MOST_AHEAD.frames, MOST_AHEAD.bytes / (4 * width * height));
  }

  async #decode(film: Film<F>, from: number): Promise<void> {
    const run = { isOver: false, failure: undefined as unknown, wake: () => {} };
    this.#run = run;
    try {
      for (
        let [play, start] = [this.#play, from];
        play < (this.plays || Infinity);
        [play, start] = [play + 1, 0]
      ) {
        let [count, moves] = [0, start > 0];
        for await (const frame of film.open(start)) {
          if (this.#run !== run) return frame.bitmap?.close();
          this.#ready.push({ frame, play });
          moves ||= count++ > 0 && frame.duration !== undefined;
          this.#tick();
          const waits = () => this.#run === run && frame.duration && (this.#isFull || !this.#isInSight);
          while (waits()) await new Promise<void>((wake) => (run.wake = wake));
          if (this.#run !== run) return;
        }
        if (!moves && count === 0) throw new Error("the video has no frames");
        if (!moves) break;
      }
    } catch (failure) {
      run.failure = failure;
    }
    run.isOver = true;
    this.#tick();
  }

  #tick(): void {
    clearTimeout(this.#timer);
    const [film, clock] = [this.#film, this.clock];
    if (!film) return;
    const runs = () => !clock.paused && (this.#isInSight ? !this.#isBuffering : clock.isAudible);
    const now = clock.read(runs());
    if (clock.hasJumped || (runs() && !this.#isInSight)) this.#forget();
    clock.hasJumped = false;
    if (!this.#run && this.#isInSight)
      this.#decode(film, Math.max(Math.min(now, clock.lastFrame ?? this.#shownAt), 0));
    try {
      this.#showDue(film, now);
    } catch (error) {
      this.stop(error);
    }
    const [run, next] = [this.#run, this.#ready[0]];
    if (run?.isOver && !next) this.stop(run.failure);
    if (!this.#film) return;
    const left = (next ? this.#timeOf(next) : (this.#shownUntil ?? 0) + LATE) - clock.read(runs());
    if (!next && left <= 0) this.#isBuffering = true;
    if (run?.isOver || this.#isFull) this.#isBuffering = false;
    clock.read(runs());
    run?.wake();
    if (runs() && this.#isInSight) this.#timer = setTimeout(() => this.#tick(), 1e3 * left);
  }

  #timeOf({ frame, play }: { frame: F; play: number }): number {
    return (play === this.#play ? frame.time : this.#shownUntil) ?? 0;
  }

  /** Of the frames whose time has come, only the last is shown. */
  #showDue(film: Film<F>, seconds: number): void {
    let [now, due] = [seconds, undefined as F | undefined];
    for (let next = this.#ready[0]; next; next = this.#ready[0]) {
      const time = this.#timeOf(next);
      if (this.#shownUntil !== undefined && time > now + 0.002) break;
      if (next.play !== this.#play) {
        [now, this.#play] = [Math.min(Math.max(now - time, 0), LATE), next.play];
        this.clock.set(now);
      }
      due?.bitmap?.close();
      due = this.#ready.shift()?.frame;
      this.#shownAt = due?.time ?? 0;
      if (due?.duration) this.#shownUntil = this.#shownAt + due.duration;
    }
    if (due) film.show(due);
    due?.bitmap?.close();
  }
}
