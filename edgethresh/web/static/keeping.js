// Copies the settings to the clipboard, or saves them on the device.

import { call } from "./api.js";
import { byId, setText } from "./dom.js";

let shown = null;

export function showKept({ toml }) {
  if (toml === shown) return;
  shown = toml;
  setText(byId("kept"), toml);
  note("");
}

function note(text, failed = false) {
  setText(byId("kept-note"), text);
  byId("kept-note").classList.toggle("failed", failed);
}

async function copy(text) {
  setText(byId("kept"), text);
  try {
    await navigator.clipboard.writeText(text);
    note("Copied.");
  } catch {
    // Browsers offer the clipboard only over HTTPS and on localhost.
    getSelection().selectAllChildren(byId("kept"));
    note(document.execCommand("copy") ? "Copied." : "The text above is selected, ready for you to copy.");
  }
}

export function enableKeeping(settled) {
  byId("copy-toml").onclick = async () => copy((await settled()).toml);
  byId("copy-command").onclick = async () => copy((await settled()).command);
  byId("save").onclick = async () => {
    await settled();
    try {
      note((await call("POST", "save", {})).message);
    } catch (refusal) {
      note(refusal.message, true);
    }
  };
}
