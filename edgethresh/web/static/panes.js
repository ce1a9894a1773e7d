// Shows the picture and its mask, or the one over the other.

import { byId, setText } from "./dom.js";
import { tuning } from "./tuning.js";

const TINT = "#00e5c0";
const TINT_OPACITY = 0.45;

const panes = byId("panes");
const [pictureCanvas, maskCanvas] = [byId("picture"), byId("mask")];
let shown = null;

byId("view").onchange = ({ target }) => (panes.dataset.view = target.value);

export const isColour = () => shown?.isColour;

/** Returns the size in pixels of the frame that a pane shows. */
export function sizeIn(figure) {
  const { width, height } = figure.querySelector("canvas");
  return [width, height];
}

/** Returns the frame's pixel under a pointer. */
export function pointIn(figure, { clientX, clientY }) {
  const [box, [width, height]] = [figure.getBoundingClientRect(), sizeIn(figure)];
  const pixel = (share, pixels) => Math.min(Math.max(Math.floor(share * pixels), 0), pixels - 1);
  return [pixel((clientX - box.left) / box.width, width), pixel((clientY - box.top) / box.height, height)];
}

export function showFrame(frame) {
  const { picture, mask, record } = (shown = frame);
  const isOverlay = panes.dataset.view === "overlay";
  panes.style.setProperty("--aspect", mask.width / mask.height);
  if (panes.dataset.view !== "mask") paint(pictureCanvas, picture, mask);
  const context = paint(maskCanvas, mask, mask);
  if (isOverlay) {
    context.save();
    context.globalCompositeOperation = "multiply";
    context.fillStyle = TINT;
    context.fillRect(0, 0, mask.width, mask.height);
    context.globalCompositeOperation = "source-over";
    context.globalAlpha = 1 - TINT_OPACITY;
    context.drawImage(picture, 0, 0, mask.width, mask.height);
    context.restore();
  }
  maskCanvas.classList.toggle("enlarged", maskCanvas.clientWidth * devicePixelRatio >= mask.width);
  setText(byId("mask-caption"), `${isOverlay ? "Overlay" : "Mask"} · ${tuning?.teaching.isInUse ? "taught" : record.method}`);
}

function paint(canvas, bitmap, { width, height }) {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.drawImage(bitmap, 0, 0, width, height);
  return context;
}
