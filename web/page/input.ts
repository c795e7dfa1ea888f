// Files that are dropped, pasted or chosen, and what they turn out to be.

import { byId } from "../../src/lab/report/elements.js";
import type { Origin, Survey } from "../worker/original.js";
import { Lane, messageOf } from "./lane.js";

export interface Original extends Survey {
  name: string;
  origin: Origin;
}

/** Each worker holds a copy of the file, and has 4 GB in all. */
const MOST_BYTES = 1 << 29;

export class Input {
  #lane = new Lane(byId("status", HTMLElement));

  constructor(
    readonly opened: (original: Original) => void,
    readonly refused: (message: string) => void,
  ) {
    const chooser = byId("chooser", HTMLInputElement);
    byId("choose", HTMLButtonElement).onclick = () => chooser.click();
    chooser.onchange = () => {
      this.#take(chooser.files);
      chooser.value = "";
    };
    document.onpaste = (event) => {
      if (this.#take(event.clipboardData?.files)) event.preventDefault();
    };
    const highlight = (isOver: boolean) => document.body.classList.toggle("dropping", isOver);
    document.ondragover = (event) => {
      event.preventDefault();
      highlight(true);
    };
    document.ondragleave = (event) => highlight(event.relatedTarget !== null);
    document.ondrop = (event) => {
      event.preventDefault();
      highlight(false);
      if (!this.#take(event.dataTransfer?.files))
        refused("That is not a file. Save the picture, and drop it then.");
    };
  }

  #take(files: FileList | null | undefined): boolean {
    const file = files?.[0];
    if (file) this.open(file, file.name);
    return file !== undefined;
  }

  open(blob: Blob, name: string): void {
    this.#lane.reset();
    this.#lane.run(async (ask) => {
      try {
        if (blob.size > MOST_BYTES) throw new Error(`the page takes files of up to ${MOST_BYTES >> 20} MiB`);
        const file = await blob
          .arrayBuffer()
          .catch(() => Promise.reject(new Error("this is no file that can be read")));
        const survey = await ask("survey", new Uint8Array(file));
        this.opened({
          ...survey,
          name,
          origin: survey.reader === "browser" ? survey.pixels : new Uint8Array(file),
        });
      } catch (error) {
        this.refused(`${name}: ${messageOf(error)}`);
      }
      // A worker's memory never shrinks.
      this.#lane.release();
    });
  }
}
