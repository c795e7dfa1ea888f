// The gallery: a tile for each file, and a large view that waits until its file has been written.

/**
 * @typedef {object} Item
 * @property {string} name
 * @property {string} caption What it is, or why it cannot be shown.
 * @property {string} [thumbnail]
 * @property {string} [large]
 * @property {boolean} [isVideo]
 */

/** @type {(selector: string) => HTMLElement} */
const find = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

/** @type {{ title: string, items: Item[] }} */
const { title, items } = JSON.parse(find("#gallery").textContent ?? "");
const dialog = /** @type {HTMLDialogElement} */ (find("dialog"));
const stage = find("#stage");

let current = 0;
/** Counts the views, so that one which is left stops waiting. */
let turn = 0;

/** @type {(source: string, alt: string) => HTMLImageElement} */
const image = (source, alt) => Object.assign(new Image(), { alt, src: source });

/** @type {(text: string) => HTMLElement} */
const paragraph = (text) => Object.assign(document.createElement("p"), { textContent: text });

/** @type {(item: Item, index: number) => HTMLElement} */
function tile(item, index) {
  const button = Object.assign(document.createElement("button"), { title: item.name });
  const face = item.thumbnail
    ? Object.assign(new Image(), { loading: "lazy", alt: "", src: item.thumbnail })
    : paragraph(item.caption);
  button.append(face, Object.assign(document.createElement("span"), { textContent: item.name }));
  button.classList.toggle("video", item.isVideo === true);
  button.addEventListener("click", () => show(index));
  return button;
}

/** @type {(index: number) => void} */
function show(index) {
  current = (index + items.length) % items.length;
  const item = /** @type {Item} */ (items[current]);
  find("footer strong").textContent = item.name;
  find("footer span").textContent = item.thumbnail ? item.caption : "";
  stage.replaceChildren(item.thumbnail ? image(item.thumbnail, item.name) : paragraph(item.caption));
  if (!dialog.open) dialog.showModal();
  loadLarge(item, ++turn);
}

/** @type {(item: Item, own: number) => void} */
function loadLarge(item, own) {
  if (!item.large || own !== turn) return;
  const view = item.isVideo
    ? Object.assign(document.createElement("video"), { controls: true, src: item.large })
    : image(item.large, item.name);
  view.addEventListener(item.isVideo ? "loadeddata" : "load", () => {
    if (own !== turn) return;
    find("footer span").textContent = item.caption;
    stage.replaceChildren(view);
    if (view instanceof HTMLVideoElement) view.play().catch(() => {});
    else view.addEventListener("click", (event) => zoom(view, event));
  });
  view.addEventListener("error", () => {
    if (own !== turn) return;
    const needs = item.isVideo ? ", which needs ffmpeg" : "";
    find("footer span").textContent = `is shown small until codec view has decoded it${needs}`;
    setTimeout(() => loadLarge(item, own), 700);
  });
}

/**
 * Switches between the whole and its own pixels, and keeps the place that was clicked in the middle.
 * @type {(view: HTMLImageElement, event: MouseEvent) => void}
 */
function zoom(view, { offsetX, offsetY }) {
  const [across, down] = [offsetX / view.width, offsetY / view.height];
  view.classList.toggle("zoomed");
  stage.scrollTo(across * view.width - stage.clientWidth / 2, down * view.height - stage.clientHeight / 2);
}

document.title = title;
find("h1").textContent = title;
find("header p").textContent = items.length === 1 ? "1 file" : `${items.length} files`;
for (const [index, item] of items.entries()) find("main").append(tile(item, index));
find("#previous").addEventListener("click", () => show(current - 1));
find("#next").addEventListener("click", () => show(current + 1));
find("#close").addEventListener("click", () => dialog.close());
dialog.addEventListener("close", () => {
  turn++;
  stage.replaceChildren();
});
document.addEventListener("keydown", ({ key, target }) => {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (move && dialog.open && !(target instanceof HTMLVideoElement)) show(current + move);
});
if (items.length === 1) {
  find("nav").hidden = true;
  show(0);
}

export {};
