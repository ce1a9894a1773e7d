// Blob filters and measurements work on white. When that looks like the background, this offers to invert.

import { set } from "./controls.js";
import { byId } from "./dom.js";
import { tuning } from "./tuning.js";

const ACTING_ON_WHITE = ["measure", "keep", "max_area", "aspect", "fullness", "separate", "fill_holes"];
// The advice comes and goes at different shares of white, so that it does not flicker.
const [SHOWN_ABOVE, HIDDEN_BELOW] = [0.55, 0.45];

const advice = byId("mostly-white");

export function enablePolarityAdvice() {
  byId("invert").onclick = () => set("invert", !tuning.settings.invert);
}

export function adviseOnPolarity({ record: { coverage, width, height }, region }) {
  const share = region ? (coverage * width * height) / (region[2] * region[3]) : coverage;
  const matters = tuning && !tuning.teaching.isInUse && ACTING_ON_WHITE.some((name) => tuning.settings[name]);
  advice.hidden = !(matters && share > (advice.hidden ? SHOWN_ABOVE : HIDDEN_BELOW));
}
