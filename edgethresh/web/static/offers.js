// While the mask is a taught one, this watches for a live frame that is unlike the lessons, and offers it.

import { call } from "./api.js";
import { byId } from "./dom.js";
import { layerAddress, turn } from "./lesson-pane.js";
import { open } from "./teaching.js";
import { onTuning, tuning } from "./tuning.js";

const LOOK_EVERY_MS = 1000;

const offer = byId("offer");
/** The frame that was offered, with the lessons that it was unlike. No other is sought until those change. */
let offered = null;

const lessonsNow = () => [tuning.runId, tuning.teaching.isInUse, tuning.teaching.lessons].join();

export function enableOffers() {
  byId("take-offer").onclick = () => {
    open(offered.frame);
    offer.hidden = true;
  };
  byId("decline-offer").onclick = () => (offer.hidden = true);
  byId("teach").addEventListener("click", () => offer.hidden && withdraw());
  onTuning(() => offered && offered.lessons !== lessonsNow() && withdraw());
  look();
}

function withdraw() {
  offered = null;
  offer.hidden = true;
}

async function look() {
  if (tuning?.teaching.isInUse && !offered && !document.hidden && byId("state").dataset.state === "running") {
    const lessons = lessonsNow();
    const { frame } = await call("POST", "teaching/unlike", {}).catch(() => ({}));
    if (frame && lessons === lessonsNow()) {
      offered = { frame, lessons };
      offer.querySelector("img").src = layerAddress(frame, "picture", turn());
      offer.hidden = false;
    }
  }
  setTimeout(look, LOOK_EVERY_MS);
}
