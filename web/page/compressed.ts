// A compressed file that was brought to the page: shown or played, with what `codec info` says.

import { byId } from "../../src/lab/report/elements.js";
import { paint } from "../module/paint.js";
import { Player } from "../module/player.js";
import type { Frame, Pixels } from "../module/types.js";
import { type Ask, Lane, messageOf } from "./lane.js";
import { setText } from "./show.js";
import type { State } from "./state.js";

async function* framesOf(file: Uint8Array, ask: Ask): AsyncGenerator<Frame> {
  await ask("openFrames", file);
  for (let frame = await ask("nextFrame"); frame; frame = await ask("nextFrame")) yield frame;
}

export class CompressedFile {
  #player = new Player();
  #playing = new Lane();
  // `info` decodes the whole file, which must not hold a video up.
  #inspecting = new Lane(byId("file", HTMLElement));
  #pause = byId("pause", HTMLButtonElement);
  #frame: Frame | undefined;
  #info: { text: string; textWithColours: string; map?: Pixels } | undefined;
  #showsMap = false;

  constructor(file: Uint8Array, failed: (message: string) => void) {
    this.#pause.onclick = () => {
      this.#player.paused = !this.#player.paused;
      this.#draw();
    };
    this.#playing.run(async (ask) => {
      const show = (frame: Frame) => {
        this.#frame = frame;
        this.#draw();
      };
      await this.#player.play(() => framesOf(file, ask), show).catch((error) => failed(messageOf(error)));
    });
    setText("file-info", "Reading\u2026");
    this.#inspecting.run(async (ask) => {
      const info = await ask("inspect", file).catch(messageOf);
      this.#info = typeof info === "string" ? { text: info, textWithColours: info } : info;
      this.#draw();
    });
  }

  close(): void {
    this.#player.stop();
    this.#playing.reset();
    this.#inspecting.reset();
  }

  render(state: State): void {
    this.#showsMap = state.view === "map";
    this.#draw();
  }

  #draw(): void {
    const map = this.#showsMap ? this.#info?.map : undefined;
    const pixels = map ?? this.#frame;
    if (pixels) paint(byId("right-picture", HTMLCanvasElement), pixels);
    if (this.#info) setText("file-info", map ? this.#info.textWithColours : this.#info.text);
    this.#pause.hidden = !this.#frame?.duration || map !== undefined;
    setText("pause", this.#player.paused ? "Play" : "Pause");
  }
}
