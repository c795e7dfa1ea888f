// The line along which generating values are dragged, by mouse, finger or arrow keys.

import { follow } from "../../src/lab/report/drag.js";
import { all, byId, clamp } from "../../src/lab/report/elements.js";
import { type Generator, placesOf, roomiestPlace, sizeOf, withPoint } from "./generator.js";
import { BLOCKS } from "./state.js";

/** In hundredths of the line. */
const KEY_MOVES: Record<string, number | undefined> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -100,
  End: 100,
};

/** How near a value the pointer must come down to take it, in pixels. */
const REACH = 28;

/** Of more values than this, only the chosen one is labelled. */
const MOST_LABELS = 8;

export class Line {
  #line = byId("line", HTMLElement);
  #add = byId("add", HTMLButtonElement);
  #remove = byId("remove", HTMLButtonElement);
  #generator: Generator | undefined;
  /** The value that Remove takes. Tab passes over the others on its way there, so Tab alone does not choose. */
  #chosen = 0;
  #isTabbing = false;
  /** Whether the drag or the held key has changed anything yet. */
  #hasEdited = false;
  /** The line's two ends, and the decimal grid that moved values land on. */
  #scale = { low: 0, high: 1, unit: 0.01 };

  /** An edit `goesOn` if it is of the same drag or held key as the last. */
  constructor(readonly edited: (generator: Generator, goesOn: boolean) => void) {
    this.#line.onpointerdown = (event) => this.#grab(event);
    this.#line.onlostpointercapture = () => this.#makeRoom();
    this.#line.ondblclick = ({ clientX }) => this.#near(clientX) < 0 && this.#insert(this.#placeAt(clientX));
    for (const type of ["keydown", "keyup"] as const) {
      window.addEventListener(type, ({ key }) => {
        this.#isTabbing = type === "keydown" && key === "Tab";
      });
    }
    this.#add.onclick = () => this.#generator && this.#insert(roomiestPlace(this.#generator));
    this.#remove.onclick = () => this.#delete();
  }

  get generator(): Generator | undefined {
    return this.#generator;
  }

  /** Shows values that came from elsewhere, or none. */
  show(generator: Generator | undefined): void {
    this.#generator = generator;
    this.#chosen = (generator?.points.length ?? 0) - 1;
    this.#fit();
  }

  #fit(): void {
    const places = this.#generator ? placesOf(this.#generator) : [1];
    const [least, most] = [this.#generator?.isMirrored ? 0 : Math.min(...places), Math.max(...places)];
    const margin = (most - least) / 5;
    const low = this.#generator?.isMirrored ? 0 : least - margin / 2;
    const high = most + (this.#generator?.isMirrored ? margin : margin / 2);
    this.#scale = { low, high, unit: 10 ** Math.floor(Math.log10((high - low) / 200)) };
    this.#draw();
  }

  /** The line keeps its scale, so that values stay where they were put, until one reaches an end. */
  #makeRoom(): void {
    const shares = this.#generator ? placesOf(this.#generator).map((place) => this.#shareOf(place)) : [];
    if (shares.some((share) => share > 0.99 || (share < 0.01 && !this.#generator?.isMirrored))) this.#fit();
  }

  #shareOf(place: number): number {
    return (place - this.#scale.low) / (this.#scale.high - this.#scale.low);
  }

  #placeAt(x: number): number {
    const box = this.#line.getBoundingClientRect();
    return this.#scale.low + ((x - box.x) / box.width) * (this.#scale.high - this.#scale.low);
  }

  /** The nearest value within reach, or -1. */
  #near(x: number): number {
    const box = this.#line.getBoundingClientRect();
    const places = this.#generator ? placesOf(this.#generator) : [];
    const distances = places.map((place) => Math.abs(box.x + this.#shareOf(place) * box.width - x));
    return distances.indexOf(Math.min(REACH, ...distances));
  }

  /** The nearest place on the line and on its grid that no other value has. */
  #free(place: number, others: number[]): number {
    const { low, high, unit } = this.#scale;
    const onGrid = (count: number) => Number((count * unit).toPrecision(12));
    let count = Math.round(clamp(place, low + unit, high) / unit);
    while (others.includes(onGrid(count)) && onGrid(count + 1) > onGrid(count)) count++;
    return onGrid(count);
  }

  #grab(down: PointerEvent): void {
    const index = this.#near(down.clientX);
    const point = this.#generator?.points[index];
    if (!point || down.button !== 0) return;
    down.preventDefault();
    this.#choose(index);
    const offset = point.place - this.#placeAt(down.clientX);
    this.#hasEdited = false;
    follow(this.#line, down, true, (move) => this.#move(this.#placeAt(move.clientX) + offset));
  }

  #press(event: KeyboardEvent, index: number): void {
    const [move, point] = [KEY_MOVES[event.key], this.#generator?.points[index]];
    const deletes = event.key === "Delete" || event.key === "Backspace";
    if (!move && !deletes && event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    this.#choose(index);
    this.#hasEdited &&= event.repeat;
    if (move && point) {
      this.#move(point.place + (move * (this.#scale.high - this.#scale.low)) / 100);
      if (!event.repeat) this.#makeRoom();
    } else if (deletes) {
      this.#delete();
      this.#choose(this.#chosen);
    }
  }

  #choose(index: number): void {
    this.#chosen = index;
    this.#draw();
    all("[role=slider]", HTMLElement, this.#line)[index]?.focus({ preventScroll: true });
  }

  #move(to: number): void {
    const [generator, point] = [this.#generator, this.#generator?.points[this.#chosen]];
    if (!generator || !point) return;
    const place = this.#free(to, placesOf(generator).toSpliced(this.#chosen, 1));
    if (place === point.place) return;
    this.#commit(
      { ...generator, points: generator.points.with(this.#chosen, { ...point, place }) },
      this.#hasEdited,
    );
    this.#hasEdited = true;
  }

  #insert(place: number): void {
    if (!this.#generator || this.#add.disabled) return;
    this.#chosen = this.#generator.points.length;
    this.#commit(withPoint(this.#generator, this.#free(place, placesOf(this.#generator))));
  }

  #delete(): void {
    if (!this.#generator || this.#remove.disabled) return;
    const points = this.#generator.points.toSpliced(this.#chosen, 1);
    this.#chosen = Math.min(this.#chosen, points.length - 1);
    this.#commit({ ...this.#generator, points });
  }

  #commit(generator: Generator, goesOn = false): void {
    this.#generator = generator;
    this.#draw();
    this.edited(generator, goesOn);
  }

  #draw(): void {
    const generator = this.#generator;
    const places = generator ? placesOf(generator) : [];
    this.#add.disabled = !generator || sizeOf(withPoint(generator, 0)) > BLOCKS.most;
    this.#remove.disabled = !generator || sizeOf(generator) <= BLOCKS.least;
    this.#line.classList.toggle("mirrored", generator?.isMirrored ?? false);
    this.#line.classList.toggle("crowded", places.length > MOST_LABELS);
    // Handles are kept, not made again, so that one keeps the focus.
    while (this.#line.children.length > places.length) this.#line.lastElementChild?.remove();
    places.forEach((place, index) => {
      const handle = all("[role=slider]", HTMLElement, this.#line)[index] ?? this.#newHandle(index);
      handle.style.left = `${100 * this.#shareOf(place)}%`;
      handle.dataset.label = `${Number(place.toPrecision(3))}`.replace("-", "\u2212");
      handle.classList.toggle("chosen", index === this.#chosen);
      handle.ariaCurrent = `${index === this.#chosen}`;
      handle.classList.toggle("below", places.filter((other) => other < place).length % 2 === 1);
      const { low, high } = this.#scale;
      Object.assign(handle, { ariaValueNow: `${place}`, ariaValueMin: `${low}`, ariaValueMax: `${high}` });
    });
  }

  #newHandle(index: number): HTMLElement {
    const handle = this.#line.appendChild(document.createElement("span"));
    Object.assign(handle, { role: "slider", tabIndex: 0, ariaLabel: `Value ${index + 1}` });
    handle.onfocus = () => !this.#isTabbing && index !== this.#chosen && this.#choose(index);
    handle.onkeydown = (event) => this.#press(event, index);
    return handle;
  }
}
