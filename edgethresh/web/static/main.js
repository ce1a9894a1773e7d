import { call } from "./api.js";
import { enableComparison } from "./compare.js";
import { enableKeeping, showKept } from "./keeping.js";
import { RETRY_MS, watch } from "./live.js";
import { showFrame } from "./panes.js";
import { enablePicking } from "./picking.js";
import { showReadings, showState } from "./readings.js";
import { enableRegion } from "./region.js";
import { enableTeaching, say } from "./teaching.js";
import { Tuning } from "./tuning.js";

// The token has been exchanged for a cookie, so it is removed from the address.
if (location.search) history.replaceState(null, "", location.pathname);

function start(catalogue) {
  const tuning = new Tuning(catalogue, showKept);
  // A failure needs no message here, because the live view reports a lost connection.
  const refresh = (revision) => tuning.refresh(revision).catch(() => {});
  enableKeeping(() => tuning.settled());
  refresh();
  enableRegion((region) => tuning.setRegion(region));
  enablePicking((colour, isAdded) => tuning.pick(colour, isAdded), say);
  enableTeaching(() => tuning.settled());
  enableComparison(catalogue, (method) => tuning.choose(method));
  watch({
    onConnect: refresh,
    onPacket(packet) {
      if (packet.frame) showFrame(packet.frame);
      showReadings(packet);
      refresh(packet.status.revision);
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
