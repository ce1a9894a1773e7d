// Shows whether the tuning is saved, saves it on the device, or copies it to the clipboard.

import { call } from "./api.js";
import { byId, setText } from "./dom.js";
import { complain, say } from "./messages.js";
import { onTuning, refresh, settled, tuning } from "./tuning.js";

const LONG_LIST = /\[(?:[^\],]*,){8,}[^\]]*\]/g;

export function enableKeeping() {
  byId("save").onclick = byId("save-here").onclick = save;
  byId("copy-toml").onclick = () => copy("toml");
  byId("copy-command").onclick = () => copy("command");
  onTuning(({ saved, toml }, before) => {
    setText(byId("saved"), saved ? "Saved" : "Unsaved changes");
    byId("saved").classList.toggle("unsaved", !saved);
    byId("save").classList.toggle("primary", !saved);
    if (before?.saved && !saved) say(""); // "Saved in…" is no longer true
    setText(byId("kept"), toml.replace(LONG_LIST, (list) => `[… ${list.split(",").length} values]`));
  });
}

async function save() {
  say("Saving…");
  await settled();
  try {
    say((await call("POST", "save", {})).message);
  } catch (refusal) {
    complain(refusal);
  }
  refresh();
}

async function copy(form) {
  await settled();
  const text = tuning[form];
  const copied = text.includes("YOUR_TOKEN") ? "Copied. Put your token in place of YOUR_TOKEN." : "Copied.";
  try {
    await navigator.clipboard.writeText(text);
    say(copied);
  } catch {
    // Browsers offer the clipboard only over HTTPS and on localhost.
    setText(byId("kept"), text);
    getSelection().selectAllChildren(byId("kept"));
    say(document.execCommand("copy") ? copied : "The text is selected, ready for you to copy.");
  }
}
