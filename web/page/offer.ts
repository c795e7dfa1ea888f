// A button that saves a file, but never one of earlier settings: pressed while that is being made, it waits.

import { byId } from "../../src/lab/report/elements.js";

function save(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // The browser does not say when it has read the file.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export class Offer {
  #button: HTMLButtonElement;

  constructor(id: string) {
    this.#button = byId(id, HTMLButtonElement);
    this.#button.classList.remove("waiting");
  }

  /** What was offered is out of date. A second press takes back the first. */
  withdraw(): void {
    this.#button.disabled = false;
    this.#button.onclick = () => this.#button.classList.toggle("waiting");
  }

  /** Without content, there is nothing to save. */
  make(name: string, content: BlobPart | undefined): void {
    const press = () => content && save(name, content);
    if (this.#button.classList.contains("waiting")) press();
    this.#button.classList.remove("waiting");
    this.#button.disabled = !content;
    this.#button.onclick = press;
  }
}
