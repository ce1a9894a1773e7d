// Draws the measurements over the mask.

import { byId, path, svgElement } from "./dom.js";

const LABEL_HEIGHT_PX = 13;
const LETTER_WIDTH = 0.7; // of the height
const MOST_HIDDEN = 0.1;

export const rectangle = ([x, y, width, height]) => `M${x} ${y}h${width}v${height}h${-width}z`;
const dots = (points) => points.map(([x, y]) => `M${x + 0.5} ${y + 0.5}h0.01`).join("");
const line = (points) => `M${points.join("L")}`;
const OUTLINES = { boxes: (boxes) => boxes.map(rectangle).join(""), path: line, branch: line, dots, spot: dots };

export function showMarks({ measured, record: { width, height } }) {
  const svg = byId("marks");
  const marks = measured.flatMap(({ marks }) => marks);
  const outlines = marks.filter(([kind]) => kind !== "labels").map(([kind, items]) => path(kind, OUTLINES[kind](items)));
  const labels = marks.filter(([kind]) => kind === "labels").flatMap(([, items]) => items);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.replaceChildren(...outlines, ...placed(labels, (LABEL_HEIGHT_PX * width) / (svg.clientWidth || width), width, height));
}

/** Puts each label beside its box, on the side where it hides least of the other boxes and labels. In a crowd it is left out. */
function placed(labels, size, frameWidth, frameHeight) {
  const taken = labels.map((label) => label.slice(0, 4));
  return labels.flatMap(([x, y, width, height, text]) => {
    const [across, gap] = [LETTER_WIDTH * size * text.length, size / 4];
    const [left, top] = [x + (width - across) / 2, y + (height - size) / 2];
    const sides = [[left, y - size - gap], [left, y + height + gap], [x + width + gap, top], [x - across - gap, top]];
    const places = sides.map(([a, b]) => [clamp(a, frameWidth - across), clamp(b, frameHeight - size), across, size]);
    const hidden = (place) => taken.reduce((sum, box) => sum + shareHidden(box, place), 0);
    const best = places.reduce((a, b) => (hidden(b) < hidden(a) ? b : a));
    if (hidden(best) > MOST_HIDDEN) return [];
    taken.push(best);
    return svgElement("text", { x: best[0] + across / 2, y: best[1] + size / 2, "font-size": size }, text);
  });
}

const clamp = (value, top) => Math.min(Math.max(value, 0), top);

function shareHidden(box, cover) {
  const overlap = (axis) => Math.min(box[axis] + box[axis + 2], cover[axis] + cover[axis + 2]) - Math.max(box[axis], cover[axis]);
  return (Math.max(overlap(0), 0) * Math.max(overlap(1), 0)) / (box[2] * box[3]);
}
