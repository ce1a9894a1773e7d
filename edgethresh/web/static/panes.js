// Shows the picture and its mask, with the region and the measurements drawn over them.

import { byId, path, setText } from "./dom.js";

const TINT = "#00e5c0";
const TINT_OPACITY = 0.45;

const panes = byId("panes");
const [pictureCanvas, maskCanvas] = [byId("picture"), byId("mask")];
let shown = null;
let sketch = null;

byId("view").onchange = ({ target }) => (panes.dataset.view = target.value);

export const frameSize = () => shown && [shown.record.width, shown.record.height];
export const isColour = () => shown?.isColour;

/** Returns the frame's pixel under a pointer. */
export function pointIn(figure, { clientX, clientY }, [width, height] = frameSize()) {
  const box = figure.getBoundingClientRect();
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
  setText(byId("mask-caption"), `${isOverlay ? "Overlay" : "Mask"} · ${record.method}`);
  annotate();
}

/** Shows a region that is being drawn in place of the one in use. Pass null when the drawing ends. */
export function showSketch(region) {
  sketch = region;
  annotate();
}

function paint(canvas, bitmap, { width, height }) {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.drawImage(bitmap, 0, 0, width, height);
  return context;
}

const rectangle = ([x, y, width, height]) => `M${x} ${y}h${width}v${height}h${-width}z`;
const dot = (x, y) => `M${x + 0.5} ${y + 0.5}h0.01`;
const dots = (points) => points.map((point) => dot(...point)).join("");
const OUTLINES = { boxes: (boxes) => boxes.map(rectangle).join(""), path: (points) => `M${points.join("L")}`, dots, spot: dots };
OUTLINES.branch = OUTLINES.path;

function label([x, y, text]) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", "text");
  for (const [name, value] of Object.entries({ x, y, "font-size": frameSize()[0] / 28 })) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

const drawn = ([kind, places]) => (kind === "labels" ? places.map(label) : path(kind, OUTLINES[kind](places)));

function annotate() {
  const whole = [0, 0, ...frameSize()];
  const region = sketch ?? shown.region;
  for (const svg of panes.querySelectorAll("canvas + svg")) {
    svg.setAttribute("viewBox", whole.join(" "));
    svg.replaceChildren();
    if (region) svg.append(path("outside", rectangle(whole) + rectangle(region)), path("region", rectangle(region)));
  }
  const marks = shown.measured.flatMap(({ marks }) => marks);
  byId("mask-pane").querySelector("svg").append(...marks.flatMap(drawn));
}
