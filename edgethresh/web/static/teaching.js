// Lets the user teach a recipe by painting wanted and unwanted examples on a frozen frame.

import { call } from "./api.js";
import { byId, path, setText } from "./dom.js";
import { pointIn } from "./panes.js";

const [panes, pane] = [byId("panes"), byId("lesson-pane")];
let state = { strokes: [] };
let requests = Promise.resolve();
let [isLearning, isOutdated] = [false, false];

export function say(text, failed = false) {
  setText(byId("teach-note"), text);
  byId("teach-note").classList.toggle("failed", failed);
}

export function enableTeaching(settled) {
  byId("teach").onclick = () => (panes.matches(".teaching") ? leave() : enter());
  byId("freeze").onclick = () => send("freeze");
  byId("undo").onclick = () => send("undo").then(learn);
  byId("start-again").onclick = () => send("clear").then(() => send("freeze")).then(learn);
  byId("save-taught").onclick = async () => {
    await settled();
    call("POST", "save", {}).then(({ message }) => say(message), (refusal) => say(refusal.message, true));
  };
  pane.onpointerdown = paint;
}

async function enter() {
  const kept = await call("GET", "teaching").catch(() => state);
  if (kept.strokes.length) show(kept);
  else if (!(await send("freeze"))) return;
  panes.classList.add("teaching");
  showTools();
  say("Paint a few dabs on the thing that you want, then some on what you do not.");
}

function leave() {
  panes.classList.remove("teaching");
  showTools();
  say("");
}

function showTools() {
  const isTeaching = panes.matches(".teaching");
  byId("teach").setAttribute("aria-pressed", isTeaching);
  byId("brushes").hidden = !isTeaching;
}

/** Sends requests in order, so that an undo follows its stroke. Resolves to whether the service accepted it. */
function send(action, body = {}) {
  return (requests = requests.then(async () => {
    try {
      show(await call("POST", `teaching/${action}`, body));
      return true;
    } catch (refusal) {
      show(state);
      say(refusal.message, true);
      return false;
    }
  }));
}

/** Runs one fit at a time. Strokes that are painted meanwhile go into the next fit together. */
async function learn() {
  isOutdated = true;
  if (isLearning) return;
  isLearning = byId("save-taught").disabled = true;
  while (isOutdated) {
    isOutdated = false;
    say("Learning…");
    try {
      const { message, usable } = await call("POST", "teaching/learn", {});
      say(message, !usable);
    } catch (refusal) {
      say(refusal.message, true);
    }
  }
  isLearning = byId("save-taught").disabled = false;
}

function show(answer) {
  const { frame, strokes } = (state = answer);
  byId("undo").disabled = strokes.length === 0;
  if (!frame) return;
  const [picture, marks] = [pane.querySelector("img"), pane.querySelector("svg")];
  const source = `data:image/jpeg;base64,${frame.jpeg}`;
  if (picture.src !== source) picture.src = source;
  marks.setAttribute("viewBox", `0 0 ${frame.width} ${frame.height}`);
  marks.replaceChildren(...strokes.filter((stroke) => stroke.frame === frame.number).map(drawn));
}

function drawn({ wanted, width, points }) {
  const line = path(wanted ? "wanted" : "unwanted", `M${points.map(([x, y]) => [x + 0.5, y + 0.5]).join("L")}h0.01`);
  line.setAttribute("stroke-width", width);
  return line;
}

function paint(start) {
  const { frame, maxPoints } = state;
  if (start.button !== 0 || !frame || pane.onpointermove) return;
  const at = (event) => pointIn(pane, event, [frame.width, frame.height]);
  const width = Math.max(1, Math.round((byId("brush-size").valueAsNumber * frame.width) / 640));
  const stroke = { frame: frame.number, wanted: byId("paint-wanted").checked, width, points: [at(start)] };
  let line = pane.querySelector("svg").appendChild(drawn(stroke));
  pane.setPointerCapture(start.pointerId);
  pane.onpointermove = (event) => {
    const [point, last] = [at(event), stroke.points.at(-1)];
    const isFar = Math.hypot(point[0] - last[0], point[1] - last[1]) >= Math.max(2, width / 4);
    if (event.pointerId !== start.pointerId || !isFar || stroke.points.length >= maxPoints) return;
    stroke.points.push(point);
    line.remove();
    line = pane.querySelector("svg").appendChild(drawn(stroke));
  };
  pane.onpointerup = pane.onpointercancel = async (end) => {
    if (end.pointerId !== start.pointerId) return;
    pane.onpointermove = pane.onpointerup = pane.onpointercancel = null;
    if (await send("stroke", stroke)) learn();
  };
}
