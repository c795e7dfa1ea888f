// The values of a chart's marks, in a tip. The nearest mark answers, because marks are too small and
// too close to hit with a finger.

import { all, byId, clamp } from "./elements.js";

/** How near the pointer must be, in pixels. */
const REACH = 40;

/** @param {SVGElement} chart as `chart.rs` draws it */
export function setUpHover(chart) {
  const tip = byId("tip", HTMLElement);
  const marks = all(".mark", SVGElement, chart).map((mark) => {
    const text = mark.textContent;
    mark.replaceChildren();
    return { mark, text };
  });
  /** @param {{ mark: SVGElement, text: string, x: number, y: number }} [nearest] */
  const show = (nearest) => {
    for (const { mark } of marks) mark.classList.toggle("near", mark === nearest?.mark);
    tip.hidden = !nearest;
    if (!nearest) return;
    tip.textContent = nearest.text;
    tip.style.left = "0";
    const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
    tip.style.left = `${clamp(nearest.x - tip.offsetWidth / 2, 4, room)}px`;
    tip.style.top = `${nearest.y - tip.offsetHeight - 14}px`;
    // One handler for all charts, which the playground replaces many times a second.
    window.onscroll = () => show();
  };
  chart.onpointermove = chart.onpointerdown = (event) => {
    const placed = marks.map((entry) => {
      const box = entry.mark.getBoundingClientRect();
      const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
      return { ...entry, x, y, distance: Math.hypot(x - event.clientX, y - event.clientY) };
    });
    show(placed.filter(({ distance }) => distance < REACH).sort((a, b) => a.distance - b.distance)[0]);
  };
  chart.onpointerleave = (event) => event.pointerType === "mouse" && show();
}
