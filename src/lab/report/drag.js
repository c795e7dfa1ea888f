// Following a pointer that has come down, without taking a scroll for a drag.

/** A finger shows which way it is going within so many pixels. */
const SLOP = 10;

/**
 * Gives `moved` each move until the pointer lifts. If the drag `isSideways`, a finger that sets out up or down is
 * scrolling, and none of its moves count: the browser sends the first few before it takes over.
 * @param {HTMLElement} element
 * @param {PointerEvent} down
 * @param {boolean} isSideways
 * @param {(move: PointerEvent) => void} moved
 */
export function follow(element, down, isSideways, moved) {
  /** @type {boolean | undefined} */
  let isDrag = isSideways && down.pointerType !== "mouse" ? undefined : true;
  element.setPointerCapture(down.pointerId);
  element.onpointermove = (move) => {
    const [across, along] = [Math.abs(move.clientX - down.clientX), Math.abs(move.clientY - down.clientY)];
    if (Math.max(across, along) >= SLOP) isDrag ??= across > along;
    if (isDrag) moved(move);
  };
  element.onpointerup = element.onpointercancel = () => {
    element.onpointermove = null;
  };
}
