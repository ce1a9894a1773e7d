// The Teach mode: which frame is open for painting, the list of lessons, and what the service made of them.

import { call, NO_ANSWER } from "./api.js";
import { byId, element, setText } from "./dom.js";
import { drawLesson, enablePainting, layerAddress, turn } from "./lesson-pane.js";
import { complain } from "./messages.js";
import { change, learn, onTuning, tuning } from "./tuning.js";
import { plain } from "./words.js";

const HINT = "Click the picture to pick a colour, or press Teach and paint the thing that you want.";
const FIRST_ADVICE = 'Paint a few dabs of "This" on the thing that you want, then some of "Not this" on what you do not.';
const LATER_ADVICE = "Paint over whatever it gets wrong.";

const panes = byId("panes");
/** The number of the frame that is open, or null outside the Teach mode. */
let openFrame = null;
let [isDrawing, isOutdated] = [false, false];
let listedAs = "";

export function enableTeaching(catalogue) {
  byId("teach").onclick = () => (openFrame === null ? enter() : open(null));
  byId("freeze").onclick = freeze;
  byId("use-lessons").onclick = learn;
  byId("start-again").onclick = async () => (await change("POST", "teaching/clear")) && freeze();
  enablePainting(catalogue, redraw);
  onTuning(({ runId }, before) => {
    if (openFrame !== null && runId !== before.runId) openLastLesson();
    else open(openFrame);
  });
}

/** Opens a frame for painting, or leaves the Teach mode for null. */
export function open(frame) {
  openFrame = frame;
  const { lessons, isInUse, needsLearning, verdict } = tuning.teaching;
  const isTeaching = frame !== null;
  if (!isTeaching) panes.classList.remove("teaching");
  byId("teach").setAttribute("aria-pressed", isTeaching);
  byId("brushes").hidden = !isTeaching;
  byId("lessons-bar").hidden = !isTeaching || !lessons.length;
  byId("use-lessons").hidden = isInUse || needsLearning;
  const advice = verdict?.summary ?? (needsLearning ? "Learning…" : lessons.length ? LATER_ADVICE : FIRST_ADVICE);
  setText(byId("teach-note"), isTeaching ? plain(advice) : HINT);
  byId("teach-note").classList.toggle("failed", isTeaching && verdict?.usable === false);
  if (!isTeaching) return;
  listLessons(lessons);
  redraw();
}

function enter() {
  if (!tuning) return;
  if (tuning.teaching.needsLearning) learn();
  openLastLesson();
}

async function openLastLesson() {
  const { lessons } = tuning.teaching;
  if (lessons.length) open(lessons.at(-1));
  else if (!(await freeze())) open(null);
}

async function freeze() {
  try {
    open((await call("POST", "teaching/freeze", {})).frame.number);
    return true;
  } catch (refusal) {
    complain(refusal);
    return false;
  }
}

/** Draws the open frame, one load at a time. If the service no longer has it, another is opened. */
async function redraw() {
  isOutdated = true;
  if (isDrawing) return;
  isDrawing = true;
  let mayOpenAnother = true;
  while (isOutdated && openFrame !== null) {
    isOutdated = false;
    const frame = openFrame;
    try {
      await drawLesson(frame);
      panes.classList.toggle("teaching", openFrame !== null);
    } catch {
      const isAway = await call("GET", "tuning").then(() => false, ({ message }) => message === NO_ANSWER);
      if (isAway || frame !== openFrame || !mayOpenAnother) continue;
      mayOpenAnother = false;
      await openLastLesson();
    }
  }
  isDrawing = false;
}

function listLessons(lessons) {
  const key = [tuning.runId, turn(), lessons].join();
  if (key !== listedAs) byId("lessons").replaceChildren(...lessons.map(listItem));
  listedAs = key;
  byId("lessons").querySelectorAll(".open").forEach((button, index) => button.setAttribute("aria-current", lessons[index] === openFrame));
}

function listItem(frame, index) {
  const picture = element("img", { src: layerAddress(frame, "picture", turn()), alt: `Lesson ${index + 1}` });
  const title = `Remove lesson ${index + 1}`;
  async function remove() {
    if ((await change("POST", "teaching/remove", { frame })) && frame === openFrame) openLastLesson();
  }
  return element(
    "li",
    {},
    element("button", { className: "open", onclick: () => open(frame) }, picture),
    element("button", { className: "remove", title, ariaLabel: title, onclick: remove }, "×"),
  );
}
