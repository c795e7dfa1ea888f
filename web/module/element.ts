// `<ortho-image src alt max-pixels>`: shows a compressed picture, or plays a video, on any page.

import { frames } from "./decode.js";
import { Player, paint } from "./player.js";
import type { Frame } from "./types.js";

const TAG = "ortho-image";

const STYLE = `
  :host { display: inline-block; max-width: 100% }
  :host([hidden]) { display: none }
  canvas { display: block; width: 100%; height: 100%; object-fit: inherit }`;

async function download(address: string, signal: AbortSignal): Promise<ArrayBuffer> {
  const response = await fetch(address, { signal });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response.arrayBuffer();
}

/** Does nothing where there is no page, as in Node and in workers. */
export function defineElement(): void {
  if (typeof customElements === "undefined" || customElements.get(TAG)) return;

  class OrthoImage extends HTMLElement {
    static observedAttributes = ["src", "alt", "max-pixels"];
    #root = this.attachShadow({ mode: "open" });
    #canvas = document.createElement("canvas");
    #showing: AbortController | undefined;

    constructor() {
      super();
      // Unlike a style element, this is allowed under any content security policy.
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(STYLE);
      this.#root.adoptedStyleSheets = [sheet];
      this.#canvas.role = "img";
    }

    get src(): string {
      return this.getAttribute("src") ?? "";
    }

    set src(address: string) {
      this.setAttribute("src", address);
    }

    connectedCallback(): void {
      this.#restart();
    }

    disconnectedCallback(): void {
      this.#showing?.abort();
    }

    attributeChangedCallback(name: string, _: string | null, value: string | null): void {
      if (name === "alt") this.#canvas.ariaLabel = value;
      else this.#restart();
    }

    #restart(): void {
      this.#showing?.abort();
      this.#showing = new AbortController();
      const { signal } = this.#showing;
      // Attributes are often set one after another, and only the last state is worth a download.
      queueMicrotask(() => {
        if (signal.aborted || !this.isConnected) return;
        if (!this.src) return this.#root.replaceChildren();
        this.#show(signal).catch((error: Error) => {
          if (signal.aborted) return;
          this.#root.replaceChildren(this.getAttribute("alt") ?? error.message);
          this.dispatchEvent(new ErrorEvent("error", { error, message: error.message }));
        });
      });
    }

    async #show(signal: AbortSignal): Promise<void> {
      const file = await download(this.src, signal);
      signal.throwIfAborted();
      const limit = this.getAttribute("max-pixels");
      const player = new Player();
      signal.addEventListener("abort", () => player.stop());
      let isFirst = true;
      const show = (frame: Frame) => {
        paint(this.#canvas, frame);
        if (!isFirst) return;
        isFirst = false;
        this.#offerPause(frame.duration ? player : undefined);
        this.#root.replaceChildren(this.#canvas);
        this.dispatchEvent(new Event("load"));
      };
      await player.play(() => frames(file, limit === null ? {} : { maxPixels: Number(limit) }), show);
    }

    /** A click or the space bar pauses a video. */
    #offerPause(player: Player | undefined): void {
      const canvas = this.#canvas;
      if (player) canvas.tabIndex = 0;
      else canvas.removeAttribute("tabindex");
      canvas.onclick = () => {
        if (player) player.paused = !player.paused;
      };
      canvas.onkeydown = (event) => {
        if (event.key !== " ") return;
        event.preventDefault();
        canvas.click();
      };
    }
  }

  customElements.define(TAG, OrthoImage);
}
