// The element's workers. They start when they are needed and end when they are idle, which gives their memory back.

import source from "#worker";
import { type Jobs, perform } from "./jobs.js";
import { compiled, load } from "./load.js";
import type { Answer, Order } from "./worker.js";

export type Ask = <J extends keyof Jobs>(
  job: J,
  ...values: Parameters<Jobs[J]>
) => Promise<Awaited<ReturnType<Jobs[J]>>>;

type Send = (job: Order["job"], values: unknown[]) => Promise<unknown>;

/** Each may come to hold a large picture's memory. */
const MOST_WORKERS = 4;
const IDLE_MILLISECONDS = 3000;

const members = new Set<Member>();

class Member {
  users = 0;
  #worker: Worker | undefined;
  #idle: ReturnType<typeof setTimeout> | undefined;
  // Where a content security policy forbids workers, the page's own thread has to do.
  #send: Promise<Send> = this.#start().catch(() => load().then(() => perform as Send));

  ask: Ask = async (job, ...values) => (await this.#send)(job, values) as never;

  hire(): void {
    this.users++;
    clearTimeout(this.#idle);
  }

  dismiss(): void {
    if (--this.users > 0) return;
    this.#idle = setTimeout(() => {
      members.delete(this);
      this.#worker?.terminate();
    }, IDLE_MILLISECONDS);
  }

  async #start(): Promise<Send> {
    const module = await compiled();
    const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    const waiting = new Map<number, (answer: Omit<Answer, "number">) => void>();
    let count = 0;
    const send: Send = (job, values) =>
      new Promise((resolve, reject) => {
        waiting.set(count, ({ result, failure }) =>
          failure === undefined ? resolve(result) : reject(new Error(failure)),
        );
        this.#worker?.postMessage({ number: count++, job, values } satisfies Order);
      });
    try {
      this.#worker = new Worker(address);
      this.#worker.onmessage = ({ data }: MessageEvent<Answer>) => {
        waiting.get(data.number)?.(data);
        waiting.delete(data.number);
      };
      this.#worker.onerror = () => {
        for (const settle of waiting.values()) settle({ failure: "a worker has stopped" });
      };
      await send("start", [module]);
      return send;
    } finally {
      URL.revokeObjectURL(address);
    }
  }
}

/** The worker with the fewest users. Each call is to be matched by one of its `dismiss`. */
export function hire(): Pick<Member, "ask" | "dismiss"> {
  let [member] = [...members].sort((a, b) => a.users - b.users);
  if (
    !member ||
    (member.users > 0 && members.size < Math.min(MOST_WORKERS, Math.max(2, navigator.hardwareConcurrency)))
  ) {
    member = new Member();
    members.add(member);
  }
  member.hire();
  return member;
}
