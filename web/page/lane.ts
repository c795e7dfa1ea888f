// A worker in which only the latest task counts.
//
// A task is a series of jobs. When another arrives, the job in hand may finish and be shown, which keeps a
// drag alive, and the rest are dropped. A job that drags on is dropped too, with its worker.

import source from "#worker";
import { compile } from "../module/packed.js";
import { widestColorSpace } from "../module/paint.js";
import type { Answer, Jobs, Order } from "../worker/main.js";
import type { Origin } from "../worker/original.js";

export type Ask = <Job extends keyof Jobs>(
  job: Job,
  ...values: Parameters<Jobs[Job]>
) => Promise<Awaited<ReturnType<Jobs[Job]>>>;

/** `rest` waits some milliseconds, for work that is only worth starting if no other task follows soon. */
type Task = (ask: Ask, rest: (time: number) => Promise<void>) => Promise<void>;

/** How long a stale job may have run, in milliseconds. A new worker must read the picture again. */
const PATIENCE = 400;

const compiled = compile().catch((cause) => {
  throw new Error("this page needs a browser that runs WebAssembly with SIMD", { cause });
});
const script = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));

class Stale extends Error {}

/** A lane that is winding down shares its part of the page with the one that replaces it. */
const busyLanes = new Set<Lane>();

/** What to tell the user. That a task is stale is no failure, and goes on up. */
export function messageOf(error: unknown): string {
  if (error instanceof Stale) throw error;
  return error instanceof Error ? error.message : String(error);
}

export class Lane {
  #worker: Worker | undefined;
  #origin: Origin | undefined;
  #current: Task | undefined;
  #waiting: Task | undefined;
  #job: { since: number; reject: (error: Error) => void; deadline?: number } | undefined;
  #interrupt = () => {};

  /** `part` is marked as busy while there is work. A lane that `isPatient` lets every job finish. */
  constructor(
    readonly part?: HTMLElement,
    readonly options = { isPatient: false },
  ) {}

  /** Drops all work, and takes another picture. */
  reset(origin?: Origin): void {
    this.#origin = origin;
    this.#current = this.#waiting = undefined;
    this.release();
  }

  /** Ends the worker. The next job starts another. */
  release(): void {
    this.#dismiss(new Stale());
  }

  run(task: Task): void {
    this.#current = undefined;
    this.#waiting = task;
    this.#interrupt();
    const job = this.#job;
    if (job && !this.options.isPatient) {
      job.deadline ??= window.setTimeout(() => this.release(), job.since + PATIENCE - performance.now());
    }
    if (!busyLanes.has(this)) void this.#work();
  }

  async #work(): Promise<void> {
    busyLanes.add(this);
    this.#mark();
    while (this.#waiting) {
      const task = this.#waiting;
      [this.#current, this.#waiting] = [task, undefined];
      const ask = ((job, ...values) => this.#ask(task, { job, values })) as Ask;
      await task(ask, (time) => this.#rest(task, time)).catch((error) => {
        if (!(error instanceof Stale)) reportError(error);
      });
    }
    busyLanes.delete(this);
    this.#mark();
  }

  #mark(): void {
    this.part?.setAttribute("aria-busy", `${[...busyLanes].some((lane) => lane.part === this.part)}`);
  }

  async #rest(task: Task, time: number): Promise<void> {
    if (task !== this.#current) throw new Stale();
    await new Promise<void>((done) => {
      this.#interrupt = done;
      setTimeout(done, time);
    });
  }

  async #ask(task: Task, order: Order): Promise<unknown> {
    const module = await compiled;
    if (task !== this.#current) throw new Stale();
    if (!this.#worker) {
      this.#worker = new Worker(script);
      this.#worker.postMessage({
        module,
        origin: this.#origin,
        colorSpace: widestColorSpace(),
      } satisfies Order);
    }
    const worker = this.#worker;
    return new Promise((resolve, reject) => {
      this.#job = { since: performance.now(), reject };
      worker.onerror = () => this.#dismiss(new Error("the browser could not run the codec"));
      worker.onmessage = ({ data }: MessageEvent<Answer>) => {
        this.#forgetJob();
        if ("failure" in data) reject(new Error(data.failure));
        else resolve(data.result);
      };
      worker.postMessage(order);
    });
  }

  #forgetJob(): void {
    clearTimeout(this.#job?.deadline);
    this.#job = undefined;
  }

  #dismiss(reason: Error): void {
    if (this.#worker) this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#job?.reject(reason);
    this.#forgetJob();
  }
}
