// Shows a frozen frame with its paint and with what the settings find in it, and takes new strokes.

import { byId, path, setText } from "./dom.js";
import { say } from "./messages.js";
import { pointIn } from "./panes.js";
import { showRegion } from "./region.js";
import { change, newGesture, tuning } from "./tuning.js";

const BRUSH_FRAME_WIDTH = 640; // the brush's size is in pixels of a frame this wide

const [pane, canvas, wetPaint] = [byId("lesson-pane"), byId("lesson"), byId("wet-paint")];
/** The frame on the canvas, as its number and the run that it is from. */
let drawn = null;
let picture = null;

export const layerAddress = (frame, layer, version) => `api/teaching/${frame}/${layer}?v=${tuning.runId}-${version}`;
export const turn = () => `${tuning.settings.rotate}-${tuning.settings.flip}`;

/** Draws a frame as the service has it now. It rejects if the service does not have it. */
export async function drawLesson(frame) {
  const { revision, runId, teaching } = tuning;
  const dried = [...wetPaint.querySelectorAll(".sent")];
  const address = layerAddress(frame, "picture", turn());
  const [photo, paint, result] = await Promise.all([
    picture?.getAttribute("src") === address ? picture : loaded(address),
    loaded(layerAddress(frame, "paint", revision)),
    teaching.isInUse && loaded(layerAddress(frame, "result", revision)).catch(() => null),
  ]);
  const { naturalWidth: width, naturalHeight: height } = paint;
  Object.assign(canvas, { width, height });
  for (const layer of [photo, result, paint].filter(Boolean)) canvas.getContext("2d").drawImage(layer, 0, 0, width, height);
  for (const line of photo === picture ? dried : [...wetPaint.children]) line.remove();
  [drawn, picture] = [{ frame, runId }, photo];
  wetPaint.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const place = teaching.lessons.indexOf(frame) + 1;
  setText(byId("lesson-caption"), (place ? `Lesson ${place}` : "Frozen") + (result ? " · yellow is found" : ""));
  showRegion();
}

async function loaded(src) {
  const image = Object.assign(new Image(), { src });
  await image.decode();
  return image;
}

/** `onPainted` is called once the service has a stroke. */
export function enablePainting({ maxPoints }, onPainted) {
  pane.addEventListener("pointerdown", (start) => {
    if (start.button !== 0 || !drawn || pane.onpointermove || byId("panes").matches(".drawing")) return;
    const width = Math.max(1, Math.round((byId("brush-size").valueAsNumber * canvas.width) / BRUSH_FRAME_WIDTH));
    const stroke = { ...drawn, wanted: byId("paint-wanted").checked, width, gesture: newGesture() };
    const points = [pointIn(pane, start)];
    const line = wetPaint.appendChild(path(stroke.wanted ? "wanted" : "unwanted", outline(points)));
    line.setAttribute("stroke-width", width);
    pane.setPointerCapture(start.pointerId);
    pane.onpointermove = (event) => {
      const [point, last] = [pointIn(pane, event), points.at(-1)];
      const isFar = Math.hypot(point[0] - last[0], point[1] - last[1]) >= Math.max(2, width / 4);
      if (event.pointerId !== start.pointerId || !isFar) return;
      points.push(point);
      line.setAttribute("d", outline(points));
    };
    pane.onpointerup = pane.onpointercancel = async (end) => {
      if (end.pointerId !== start.pointerId) return;
      pane.onpointermove = pane.onpointerup = pane.onpointercancel = null;
      const sent = pieces(points, maxPoints).map((piece) => change("POST", "teaching/stroke", { ...stroke, points: piece }));
      const isTaken = (await Promise.all(sent)).every(Boolean);
      if (isTaken && !points.some(isInRegion)) say("That stroke is outside the region, so it teaches nothing for now.");
      if (isTaken) line.classList.add("sent");
      else line.remove();
      onPainted();
    };
  });
}

const outline = (points) => `M${points.map(([x, y]) => [x + 0.5, y + 0.5]).join("L")}h0.01`;

/** Cuts a long stroke into pieces that fit a request. Each starts where the one before it ends. */
function pieces(points, most) {
  const count = Math.max(1, Math.ceil((points.length - 1) / (most - 1)));
  return Array.from({ length: count }, (_, index) => points.slice(index * (most - 1), index * (most - 1) + most));
}

function isInRegion([x, y]) {
  const [left, top, width, height] = tuning.settings.roi ?? [0, 0, Infinity, Infinity];
  return x >= left && x < left + width && y >= top && y < top + height;
}
