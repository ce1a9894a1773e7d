// Undo and Redo, by button and by key. The history is the service's, so it covers every tab.

import { byId } from "./dom.js";
import { say } from "./messages.js";
import { change, onTuning, tuning } from "./tuning.js";
import { plain } from "./words.js";

export function enableHistory() {
  // Each direction is named by the route that goes that way, and by the key that then holds the step's label.
  for (const [route, opposite, verb, done] of [["undo", "redo", "Undo", "Undid"], ["redo", "undo", "Redo", "Redid"]]) {
    const button = byId(route);
    button.onclick = async () => {
      if (await change("POST", route)) say(`${done} ${plain(tuning[opposite] ?? "a change")}.`);
    };
    onTuning(({ [route]: label }) => {
      button.disabled = label === null;
      button.title = label === null ? `There is nothing to ${route}` : `${verb} ${plain(label)}`;
    });
  }
  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    const isTyping = event.target.dataset?.typing;
    if (!(event.ctrlKey || event.metaKey) || isTyping || !["z", "y"].includes(key)) return;
    event.preventDefault();
    byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
  });
}
