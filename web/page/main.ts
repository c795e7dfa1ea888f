// The playground: one state, kept in the address, and the parts of the page that follow it.

import sample from "../../assets/sample.png";
import { byId } from "../../src/lab/report/elements.js";
import { setUpChoosing } from "./block.js";
import { Comparison } from "./comparison.js";
import { CompressedFile } from "./compressed.js";
import { Controls } from "./controls.js";
import { Input, type Original } from "./input.js";
import { MatrixPanel } from "./matrix.js";
import { setText } from "./show.js";
import { DEFAULTS, fromAddress, type State, settled, toAddress } from "./state.js";

/** Safari refuses more than a few changes of address a second. */
const ADDRESS_DELAY = 300;

let state = DEFAULTS;
let addressTimer: number | undefined;
let subject: Comparison | CompressedFile | undefined;
/** The last picture, to go back to from a compressed file. */
let picture: Original | undefined;

const matrix = new MatrixPanel((change) => {
  // An edit is made to be seen.
  const isUnseen = change.matrix && state.left !== "yours" && state.right !== "yours";
  update(isUnseen ? { ...change, right: "yours" } : change);
});
const controls = new Controls((change) => update(change.block ? matrix.withBlock(change.block) : change));
const input = new Input(show, complain);

function update(change: Partial<State>): void {
  state = { ...state, ...change };
  // A compressed file has no original to differ from.
  if (subject instanceof CompressedFile && state.view === "difference") state.view = "picture";
  // The sides ask where the controls have put the picture.
  for (const part of [controls, subject, matrix]) part?.render(settled(state));
  byId("stage", HTMLElement).classList.toggle("magnified", isMagnified());
  clearTimeout(addressTimer);
  addressTimer = window.setTimeout(() => {
    if (toAddress(state) !== (location.hash || "#")) history.replaceState(null, "", toAddress(state));
  }, ADDRESS_DELAY);
}

/** Square pixels show faults as they are, but distort a picture that has less than two dots for each. */
function isMagnified(): boolean {
  const dots = byId("stage", HTMLElement).clientWidth * devicePixelRatio * 2 ** state.zoom;
  return dots >= 2 * byId("right-picture", HTMLCanvasElement).width;
}

function complain(message: string): void {
  setText("problem", message);
}

function show(original: Original): void {
  const { name, origin, pixels, hasAlpha, warnings, reader } = original;
  const isCompressed = reader === "decoder" && origin instanceof Uint8Array;
  subject?.close();
  if (subject) complain("");
  const notes =
    hasAlpha && !isCompressed ? [...warnings, "both sides are scored over the grey behind them"] : warnings;
  setText("status", [`${name}, ${pixels.width} \u00d7 ${pixels.height}`, ...notes].join("; "));
  byId("difference", HTMLOptionElement).disabled = isCompressed;
  document.body.classList.toggle("compressed", isCompressed);
  document.body.style.setProperty("--aspect", `${pixels.width / pixels.height}`);
  Object.assign(byId("right-picture", HTMLCanvasElement), { width: pixels.width, height: pixels.height });
  if (!isCompressed) picture = original;
  subject = isCompressed
    ? new CompressedFile(origin, (message) => complain(`${name}: ${message}`))
    : new Comparison(original);
  update(isCompressed ? { view: "picture" } : {});
}

function followAddress(): void {
  const { given, ignored } = fromAddress(location.hash);
  complain(ignored.length > 0 ? `This part of the address means nothing here: ${ignored.join(", ")}` : "");
  matrix.leads = given.block === undefined;
  update({ ...DEFAULTS, ...given });
}

const openSample = () => input.open(new Blob([sample]), "assets/sample.png");

byId("back", HTMLButtonElement).onclick = () => (picture ? show(picture) : openSample());
byId("dismiss", HTMLButtonElement).onclick = () => complain("");
byId("pin", HTMLButtonElement).onclick = () => update({ left: state.matrix, right: "yours" });
setUpChoosing(update);
window.onhashchange = followAddress;
followAddress();
openSample();
