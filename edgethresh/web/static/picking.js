// A click on the picture picks the colour under it. With Shift, that colour is added to the others.

import { byId } from "./dom.js";
import { say } from "./messages.js";
import { isColour, pointIn } from "./panes.js";
import { change } from "./tuning.js";

const SAMPLE_RADIUS_PX = 2;
const MAX_CLICK_PX = 6;

export function enablePicking() {
  const panes = byId("panes");
  for (const figure of panes.querySelectorAll(".live")) {
    let start = null;
    figure.addEventListener("pointerdown", (event) => (start = event));
    figure.addEventListener("click", (event) => {
      const isClick = start && Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < MAX_CLICK_PX;
      const showsPicture = figure.id === "picture-pane" || panes.dataset.view === "overlay";
      if (!isClick || !showsPicture || panes.matches(".drawing, .teaching, .stale")) return;
      if (isColour()) pick(colourAt(...pointIn(figure, event)), event.shiftKey);
      else say("The picture is grey, so it has no colour to pick. Teach by painting instead.");
    });
  }
}

async function pick(colour, add) {
  if (await change("POST", "colour", { colour, add })) say("Now finding the colour that you clicked. Undo takes that back.");
}

/** Returns the median of the pixels around a point, as #rrggbb. */
function colourAt(x, y) {
  const [left, top] = [x - SAMPLE_RADIUS_PX, y - SAMPLE_RADIUS_PX];
  const side = 2 * SAMPLE_RADIUS_PX + 1;
  const { data } = byId("picture").getContext("2d").getImageData(left, top, side, side);
  const median = (channel) => {
    const isInside = (index) => data[index - channel + 3] > 0;
    const levels = data.filter((_, index) => index % 4 === channel && isInside(index)).sort();
    return levels[levels.length >> 1].toString(16).padStart(2, "0");
  };
  return `#${[0, 1, 2].map(median).join("")}`;
}
