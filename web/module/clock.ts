// A video's time. While it has sound that plays, that leads; before and after, the page's own clock does.

import type { Sound } from "./jobs.js";

/** In seconds. Some browsers give a sound's time only in coarse steps, and what is further off is the viewer's doing. */
const DRIFT = 0.045;
const JUMP = 0.5;

export class Clock {
  /** Whether the sound has been moved to another place, until the player has followed. */
  hasJumped = false;
  #seconds = 0;
  /** When those were counted, if it runs. */
  #since: number | undefined;
  #paused = matchMedia("(prefers-reduced-motion: reduce)").matches;
  #sound: (Omit<Sound, "file"> & { media: HTMLMediaElement }) | undefined;
  #changed: () => void;

  constructor(changed: () => void) {
    this.#changed = changed;
  }

  get paused(): boolean {
    const media = this.#sound?.media;
    return media && !media.ended ? media.paused : this.#paused;
  }

  set paused(paused: boolean) {
    this.#paused = paused;
    if (paused) this.#sound?.media.pause();
    // A browser that refuses leaves it paused, with its controls.
    else this.#sound?.media.play().catch(() => {});
    this.#changed();
  }

  get isAudible(): boolean {
    return this.#sound?.media.muted === false;
  }

  /** The latest time that has a frame, if that is known. */
  get lastFrame(): number | undefined {
    return this.#sound?.lastFrame;
  }

  /** The controls of `media`, which has the sound's file, now work the clock. */
  follow(media: HTMLMediaElement, sound: Sound): void {
    const seconds = this.read(false);
    this.#sound = { ...sound, media };
    for (const type of ["play", "pause", "seeking", "volumechange"])
      media.addEventListener(type, this.#changed);
    media.addEventListener("play", () => (this.#paused = false));
    media.addEventListener("error", () => (this.#sound = undefined));
    this.set(seconds);
    this.paused = this.#paused;
  }

  set(seconds: number): void {
    this.#seconds = seconds;
    if (!this.#sound) return;
    const { media, start } = this.#sound;
    const resumes = media.ended && !this.#paused;
    media.currentTime = Math.max(seconds - start, 0);
    if (resumes) media.play().catch(() => {});
  }

  /** Gives the time in seconds, and settles whether it runs from here on. */
  read(runs: boolean): number {
    const now = performance.now();
    this.#seconds += (now - (this.#since ?? now)) / 1e3;
    this.#since = runs ? now : undefined;
    if (!this.#sound) return this.#seconds;
    const { media, start } = this.#sound;
    const isEarly = this.#seconds < start && media.currentTime === 0;
    const lead = media.currentTime + start - this.#seconds;
    if (!isEarly && (media.ended ? lead : Math.abs(lead)) > DRIFT) {
      this.#seconds += lead;
      this.hasJumped ||= Math.abs(lead) > JUMP;
    }
    // Unlike a pause, this does not show in the controls.
    const rate = media.paused || (runs && !isEarly) ? 1 : 0;
    if (media.playbackRate !== rate) media.playbackRate = rate;
    return this.#seconds;
  }
}
