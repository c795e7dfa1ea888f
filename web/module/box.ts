// The element's box. CSS sizes only a replaced element as it does `<img>`, so this gives the host the same natural size and
// ratio by containment, and lays the canvas over its content box.

export const STYLE = `
  :host { display: inline-block; min-width: 0; min-height: 0 }
  :host([hidden]) { display: none }
  canvas, video { position: absolute; inset: 0; width: 100%; height: 100%; box-sizing: border-box; padding: inherit }
  canvas { object-fit: inherit; object-position: inherit }
  video:not(:hover, :focus-within, .paused) { opacity: 0; transition: opacity 0.3s 2s }
  canvas:focus-visible { outline-offset: -2px }`;

export type Size = [width: number, height: number];

/** A width or a height, as HTML reads the attribute. */
function dimension(host: Element, name: string): string | undefined {
  const [, number, percent] = /^\s*(\d+(?:\.\d+)?)(%?)/.exec(host.getAttribute(name) ?? "") ?? [];
  return number && number + (percent || "px");
}

/** Rules that any of the page's own override. Text, in place of a picture, keeps its own size unless the attributes name one. */
export function boxRules(host: Element, natural: Size | undefined): string {
  const [width, height] = [dimension(host, "width"), dimension(host, "height")];
  const reserved =
    [width, height].every((side) => side?.endsWith("px")) && `${width}/${height}`.replaceAll("px", "");
  const rules = [
    `width: ${width ?? "fit-content"}`,
    `height: ${height ?? "fit-content"}`,
    !width && !height && "max-width: 100%",
    (natural || reserved) && `aspect-ratio: auto ${natural?.join("/") ?? reserved}`,
    natural &&
      `contain: strict; contain-intrinsic-size: ${natural.join("px ")}px; overflow-clip-margin: content-box`,
  ];
  return `:host { ${rules.filter(Boolean).join("; ")} }`;
}

/**
 * The power of two that a picture's sides can be divided by, and still have a pixel for each of the screen's. Browsers shrink a
 * canvas by more than half without filtering it, and take long over a large one.
 */
export function reductionFor(host: HTMLElement, [width, height]: Size): number {
  const zoom = devicePixelRatio * (visualViewport?.scale ?? 1);
  const { width: across, height: down } = host.getBoundingClientRect();
  // One that has no box yet will most likely fit the window.
  const scale = across && down ? Math.max(across / width, down / height) : innerWidth / width;
  const isWhole = !(scale > 0) || getComputedStyle(host).objectFit === "none";
  return isWhole ? 1 : 2 ** Math.max(Math.ceil(-Math.log2(scale * zoom)) - 1, 0);
}
