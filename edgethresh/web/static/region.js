// Lets the user draw the region of interest. A mouse can always draw. A finger scrolls until the button is pressed.

import { byId } from "./dom.js";
import { frameSize, showSketch } from "./panes.js";

const MIN_DRAG_PX = 6;

export function enableRegion(setRegion) {
  const [panes, button] = [byId("panes"), byId("draw-region")];

  function arm(armed) {
    panes.classList.toggle("drawing", armed);
    button.setAttribute("aria-pressed", armed);
  }

  button.onclick = () => arm(!panes.classList.contains("drawing"));
  byId("clear-region").onclick = () => setRegion(null);

  for (const figure of panes.querySelectorAll("figure:has(canvas)")) {
    figure.onpointerdown = (start) => {
      const mayDraw = start.pointerType === "mouse" || panes.classList.contains("drawing");
      if (!mayDraw || start.button !== 0 || !frameSize()) return;
      figure.setPointerCapture(start.pointerId);
      figure.onpointermove = (now) => showSketch(regionBetween(figure, start, now));
      figure.onpointerup = figure.onpointercancel = (end) => {
        figure.onpointermove = figure.onpointerup = figure.onpointercancel = null;
        const region = end.type === "pointerup" && regionBetween(figure, start, end);
        showSketch(null);
        if (region) {
          setRegion(region);
          arm(false);
        }
      };
    };
  }
}

/** Returns the dragged rectangle in the frame's pixels, or null for a mere click. */
function regionBetween(figure, a, b) {
  const box = figure.getBoundingClientRect();
  const [frameWidth, frameHeight] = frameSize();
  const [x, width] = span(a.clientX - box.left, b.clientX - box.left, box.width, frameWidth);
  const [y, height] = span(a.clientY - box.top, b.clientY - box.top, box.height, frameHeight);
  const dragged = Math.min(Math.abs(a.clientX - b.clientX), Math.abs(a.clientY - b.clientY));
  return dragged >= MIN_DRAG_PX && width && height ? [x, y, width, height] : null;
}

function span(from, to, shownLength, pixels) {
  const [a, b] = [from, to].map((at) => Math.round(Math.min(Math.max(at / shownLength, 0), 1) * pixels));
  return [Math.min(a, b), Math.abs(a - b)];
}
