import { call } from "./api.js";
import { enableComparison } from "./compare.js";
import { enableControls } from "./controls.js";
import { enableHistory } from "./history.js";
import { enableKeeping } from "./keeping.js";
import { RETRY_MS, watch } from "./live.js";
import { showMarks } from "./marks.js";
import { noteReconnection } from "./messages.js";
import { enableOffers } from "./offers.js";
import { showFrame } from "./panes.js";
import { enablePicking } from "./picking.js";
import { adviseOnPolarity, enablePolarityAdvice } from "./polarity.js";
import { showReadings, showState } from "./readings.js";
import { enableRegion, showRegion } from "./region.js";
import { enableSteps } from "./steps.js";
import { enableTeaching } from "./teaching.js";
import { refresh } from "./tuning.js";
import { learnLabels } from "./words.js";

// The token has been exchanged for a cookie, so it is removed from the address.
if (location.search) history.replaceState(null, "", location.pathname);

function start(catalogue) {
  learnLabels(catalogue);
  enableSteps();
  enableControls(catalogue);
  enableHistory();
  enableKeeping();
  enableRegion();
  enablePicking();
  enableTeaching(catalogue);
  enableOffers();
  enablePolarityAdvice();
  enableComparison(catalogue);
  refresh();
  watch({
    onConnect: refresh,
    onPacket(packet) {
      if (packet.frame) {
        showFrame(packet.frame);
        showRegion();
        showMarks(packet.frame);
        adviseOnPolarity(packet.frame);
      }
      noteReconnection();
      showReadings(packet);
      refresh(packet.status);
    },
    onDisconnect(state) {
      showState(state);
      refresh(); // a WebSocket cannot tell a changed token from a stopped service, but this can
    },
  });
}

function load() {
  call("GET", "methods").then(start, () => {
    showState("away");
    setTimeout(load, RETRY_MS);
  });
}

load();
