// `<ortho-image>`: shows a compressed picture as `<img>` would, or plays a video, on any page.

import { boxRules, type Size, STYLE } from "./box.js";
import { Showing } from "./showing.js";

const TAG = "ortho-image";
const PROPERTIES = ["src", "alt", "loading", "width", "height"];

/** A lazy picture is fetched when it comes so near the window. */
const LAZY_MARGIN = "1250px";

/** Does nothing where there is no page, as in Node and in workers. */
export function defineElement(): void {
  if (typeof customElements === "undefined" || customElements.get(TAG)) return;

  // Unlike a style element, a sheet is allowed under any content security policy.
  const shared = new CSSStyleSheet();
  shared.replaceSync(STYLE);

  class OrthoImage extends HTMLElement {
    static observedAttributes = [...PROPERTIES, "max-pixels"];
    #root = this.attachShadow({ mode: "open" });
    #box = new CSSStyleSheet();
    #showing: Showing | undefined;
    /** That of the file on show, which may still be the one before. */
    #natural: Size | undefined;
    #failure: string | undefined;
    /** Whether `src` is yet to be fetched. */
    #isDue = true;
    #isNear = false;
    #isInView = false;
    #nearness = new IntersectionObserver(
      (entries) => {
        this.#isNear = entries.at(-1)?.isIntersecting ?? false;
        this.#update();
      },
      { rootMargin: LAZY_MARGIN },
    );
    #view = new IntersectionObserver((entries) => {
      this.#isInView = entries.at(-1)?.isIntersecting ?? false;
      this.#look();
    });
    #size = new ResizeObserver(() => this.#look());

    constructor() {
      super();
      this.#root.adoptedStyleSheets = [shared, this.#box];
      // What a script has set before the element was defined would hide its accessors.
      for (const name of PROPERTIES.filter((name) => Object.hasOwn(this, name))) {
        const value: unknown = Reflect.get(this, name);
        Reflect.deleteProperty(this, name);
        Reflect.set(this, name, value);
      }
      queueMicrotask(() => this.#update());
    }

    get src(): string {
      return this.getAttribute("src") ?? "";
    }

    set src(address: string) {
      this.setAttribute("src", address);
    }

    get alt(): string {
      return this.getAttribute("alt") ?? "";
    }

    set alt(text: string) {
      this.setAttribute("alt", text);
    }

    get loading(): string {
      return this.getAttribute("loading")?.toLowerCase() === "lazy" ? "lazy" : "eager";
    }

    set loading(when: string) {
      this.setAttribute("loading", when);
    }

    get width(): number {
      return this.clientWidth || Number(this.getAttribute("width")) || this.naturalWidth;
    }

    set width(pixels: number) {
      this.setAttribute("width", `${pixels}`);
    }

    get height(): number {
      return this.clientHeight || Number(this.getAttribute("height")) || this.naturalHeight;
    }

    set height(pixels: number) {
      this.setAttribute("height", `${pixels}`);
    }

    get naturalWidth(): number {
      return this.#natural?.[0] ?? 0;
    }

    get naturalHeight(): number {
      return this.#natural?.[1] ?? 0;
    }

    get complete(): boolean {
      return !this.src || (!this.#isDue && (this.#failure !== undefined || this.#showing?.isLoaded === true));
    }

    connectedCallback(): void {
      for (const observer of [this.#nearness, this.#view, this.#size]) observer.observe(this);
      document.addEventListener("visibilitychange", this.#look);
      visualViewport?.addEventListener("resize", this.#look);
    }

    disconnectedCallback(): void {
      for (const observer of [this.#nearness, this.#view, this.#size]) observer.disconnect();
      document.removeEventListener("visibilitychange", this.#look);
      visualViewport?.removeEventListener("resize", this.#look);
      // One that is only moved is back by then.
      queueMicrotask(this.#look);
    }

    attributeChangedCallback(name: string): void {
      if (name === "src" || name === "max-pixels") {
        this.#showing?.end();
        [this.#showing, this.#isDue, this.#failure] = [undefined, true, undefined];
      }
      this.#draw();
      // Attributes are often set one after another, and only the last state is worth a download.
      queueMicrotask(() => this.#update());
    }

    #look = (): void => {
      if (!this.#showing) return;
      this.#showing.isInSight = this.#isInView && !document.hidden;
      this.#showing.sharpen();
    };

    #update(): void {
      if (!this.#isDue || (this.src && this.loading === "lazy" && !(this.#isNear && this.isConnected)))
        return;
      this.#isDue = false;
      const limit = this.getAttribute("max-pixels");
      if (this.src) {
        this.#showing = new Showing(this, limit === null ? {} : { maxPixels: Number(limit) }, {
          sized: (natural) => {
            this.#natural = natural;
            this.#root.replaceChildren();
            this.#draw();
          },
          painted: (canvas) => {
            this.#root.replaceChildren(canvas);
            this.#draw();
          },
          loaded: () => this.dispatchEvent(new Event("load")),
          failed: (error) => {
            this.#failure = error.message;
            this.#draw();
            this.dispatchEvent(new ErrorEvent("error", { error, message: error.message }));
          },
        });
        this.#showing.start(this.src);
        this.#look();
      }
      this.#draw();
    }

    /** Its box, and any text. */
    #draw(): void {
      const alt = this.getAttribute("alt");
      if (!this.src || this.#failure !== undefined) {
        this.#natural = undefined;
        this.#root.replaceChildren(alt ?? this.#failure ?? "");
      } else if (!this.#natural) {
        this.#root.replaceChildren();
      }
      const canvas = this.#root.querySelector("canvas");
      if (canvas) Object.assign(canvas, { ariaLabel: alt, role: alt === "" ? "none" : "img" });
      this.#box.replaceSync(boxRules(this, this.#natural));
    }
  }

  customElements.define(TAG, OrthoImage);
}
