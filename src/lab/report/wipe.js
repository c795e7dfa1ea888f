// Two pictures on one stage, with a line that wipes between them, and a zoom that they share.

import { follow } from "./drag.js";
import { all, byId, clamp } from "./elements.js";

/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * Connects `#stage` to the sliders `#zoom` and `#wipe`. A drag of the line is an input to its slider.
 * @returns {() => void} what to call after setting either slider
 */
export function setUpWipe() {
  const stage = byId("stage", HTMLElement);
  const divider = byId("divider", HTMLElement);
  const zoomSlider = byId("zoom", HTMLInputElement);
  const wipeSlider = byId("wipe", HTMLInputElement);
  const zoom = () => 2 ** zoomSlider.valueAsNumber;

  // The point at the middle of the stage, as a share of the picture's width and height.
  let centre = { x: 0.5, y: 0.5 };
  const place = () => {
    const margin = 0.5 / zoom();
    centre = { x: clamp(centre.x, margin, 1 - margin), y: clamp(centre.y, margin, 1 - margin) };
    const [x, y] = [centre.x, centre.y].map((share) => 100 * (0.5 - share * zoom()));
    for (const picture of all("img, canvas", HTMLElement, stage)) {
      picture.style.transform = `translate(${x}%, ${y}%) scale(${zoom()})`;
    }
    stage.classList.toggle("zoomed", zoom() > 1);
    byId("cover", HTMLElement).style.clipPath = `inset(0 ${100 - wipeSlider.valueAsNumber}% 0 0)`;
    divider.style.left = `${wipeSlider.value}%`;
  };
  /** @param {number} percent */
  const wipeTo = (percent) => {
    wipeSlider.valueAsNumber = percent;
    wipeSlider.dispatchEvent(new Event("input"));
  };
  /** @type {(from: typeof centre, across: number, down: number) => void} */
  const pan = (from, across, down) => {
    centre = { x: from.x + across / zoom(), y: from.y + down / zoom() };
    place();
  };

  stage.onpointerdown = (down) => {
    const box = stage.getBoundingClientRect();
    const start = centre;
    const wipes = down.target === divider || zoom() === 1;
    follow(stage, down, wipes, (move) => {
      if (wipes) wipeTo((100 * (move.clientX - box.x)) / box.width);
      else pan(start, (down.clientX - move.clientX) / box.width, (down.clientY - move.clientY) / box.height);
    });
  };
  stage.onkeydown = (event) => {
    const [across, down] = ARROWS[event.key] ?? [0, 0];
    if (zoom() > 1 && (across || down)) pan(centre, across / 10, down / 10);
    else if (across) wipeTo(wipeSlider.valueAsNumber + 5 * across);
    else return;
    event.preventDefault();
  };
  for (const slider of [zoomSlider, wipeSlider]) slider.addEventListener("input", place);
  place();
  return place;
}
