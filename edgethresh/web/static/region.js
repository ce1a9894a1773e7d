// Shows the region of interest on every pane, and lets the user draw it. A mouse can always draw on a live pane.
// Anything else needs the button first, since a finger scrolls and the frozen frame takes paint.

import { set } from "./controls.js";
import { byId, path } from "./dom.js";
import { rectangle } from "./marks.js";
import { sizeIn } from "./panes.js";
import { onTuning, tuning } from "./tuning.js";

const MIN_DRAG_PX = 6;

const [panes, button] = [byId("panes"), byId("draw-region")];
let sketch = null;

export function enableRegion() {
  button.onclick = () => arm(!panes.matches(".drawing"));
  byId("clear-region").onclick = () => set("roi", null);
  for (const figure of panes.querySelectorAll("figure")) figure.addEventListener("pointerdown", (start) => draw(figure, start));
  onTuning(({ settings }) => {
    byId("clear-region").hidden = !settings.roi;
    showRegion();
  });
}

export function showRegion() {
  const region = sketch ?? tuning?.settings.roi;
  for (const svg of panes.querySelectorAll(".region-layer")) {
    const whole = [0, 0, ...sizeIn(svg.parentNode)];
    svg.setAttribute("viewBox", whole.join(" "));
    svg.replaceChildren();
    if (region) svg.append(path("outside", rectangle(whole) + rectangle(region)), path("region", rectangle(region)));
  }
}

function arm(armed) {
  panes.classList.toggle("drawing", armed);
  button.setAttribute("aria-pressed", armed);
}

function draw(figure, start) {
  const mayDraw = panes.matches(".drawing") || (start.pointerType === "mouse" && figure.matches(".live"));
  if (!mayDraw || start.button !== 0 || panes.matches(".stale")) return;
  figure.setPointerCapture(start.pointerId);
  figure.onpointermove = (now) => {
    sketch = regionBetween(figure, start, now);
    showRegion();
  };
  figure.onpointerup = figure.onpointercancel = async (end) => {
    figure.onpointermove = figure.onpointerup = figure.onpointercancel = null;
    sketch = end.type === "pointerup" ? regionBetween(figure, start, end) : null;
    if (sketch) {
      arm(false);
      await set("roi", sketch);
    }
    sketch = null;
    showRegion();
  };
}

/** Returns the dragged rectangle in the frame's pixels, or null for a mere click. */
function regionBetween(figure, a, b) {
  const box = figure.getBoundingClientRect();
  const [frameWidth, frameHeight] = sizeIn(figure);
  const [x, width] = span(a.clientX - box.left, b.clientX - box.left, box.width, frameWidth);
  const [y, height] = span(a.clientY - box.top, b.clientY - box.top, box.height, frameHeight);
  const dragged = Math.min(Math.abs(a.clientX - b.clientX), Math.abs(a.clientY - b.clientY));
  return dragged >= MIN_DRAG_PX && width && height ? [x, y, width, height] : null;
}

function span(from, to, shownLength, pixels) {
  const [a, b] = [from, to].map((at) => Math.round(Math.min(Math.max(at / shownLength, 0), 1) * pixels));
  return [Math.min(a, b), Math.abs(a - b)];
}
