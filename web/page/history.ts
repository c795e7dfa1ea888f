// Undo and redo, by their buttons and their keys.

import { byId } from "../../src/lab/report/elements.js";

export class History<Entry> {
  #past: Entry[] = [];
  #future: Entry[] = [];
  #undo = byId("undo", HTMLButtonElement);
  #redo = byId("redo", HTMLButtonElement);

  constructor(
    readonly present: () => Entry,
    readonly restore: (entry: Entry) => void,
  ) {
    this.#undo.onclick = () => this.#step(this.#past, this.#future);
    this.#redo.onclick = () => this.#step(this.#future, this.#past);
    document.addEventListener("keydown", (event) => {
      const key = (event.ctrlKey || event.metaKey) && !event.altKey ? event.key.toLowerCase() : "";
      // A box has an undo of its own, for its text.
      const isTyping = event.target instanceof HTMLInputElement && event.target.type !== "range";
      if ((key !== "z" && key !== "y") || isTyping || this.#undo.offsetParent === null) return;
      event.preventDefault();
      (key === "z" && !event.shiftKey ? this.#undo : this.#redo).click();
    });
    this.#show();
  }

  /** To be called before an edit. */
  record(): void {
    this.#past.push(this.present());
    this.#future = [];
    this.#show();
  }

  #step(from: Entry[], to: Entry[]): void {
    const entry = from.pop();
    if (entry === undefined) return;
    to.push(this.present());
    this.#show();
    this.restore(entry);
  }

  #show(): void {
    this.#undo.disabled = this.#past.length === 0;
    this.#redo.disabled = this.#future.length === 0;
  }
}
