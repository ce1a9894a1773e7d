// Shows the outcome of what the user just did, where it is in view however the page is scrolled.

import { NO_ANSWER } from "./api.js";
import { byId, setText } from "./dom.js";
import { plain } from "./words.js";

const SHOWN_MS = 4000;
const READING_MS_PER_LETTER = 60;

const message = byId("message");
let timer = null;

message.onclick = () => say("");

export function say(text) {
  show(text, false);
  timer = setTimeout(() => show("", false), SHOWN_MS + READING_MS_PER_LETTER * text.length);
}

/** Shows a failure. It stays until it is dismissed, or something else happens. */
export const complain = (refusal) => show(plain(refusal.message), true);

export function noteReconnection() {
  if (message.textContent === NO_ANSWER) say("");
}

function show(text, failed) {
  clearTimeout(timer);
  setText(message, text);
  message.classList.toggle("failed", failed);
}
