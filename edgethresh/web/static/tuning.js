// The service owns the tuning. This sends the user's changes to it in order, and tells the page what it has.

import { call } from "./api.js";
import { complain, say } from "./messages.js";

const listeners = [];
const queue = [];
let sending = null;
let learning = null;
let isLearningDue = false;
let isFetching = false;

/** The service's newest answer to `GET api/tuning`. */
export let tuning = null;

/** Calls `listener` with the tuning and the one before it, whenever it may have changed. */
export const onTuning = (listener) => listeners.push(listener);

/** Returns a name for one drag or stroke, all of whose changes the service takes as one step. */
export const newGesture = () => Math.random().toString(36).slice(2);

/** Returns the method and the settings as they will be once the service has taken this page's changes. */
export function expected() {
  const bodies = queue.filter(({ verb }) => verb === "PATCH").map(({ body }) => body);
  return {
    method: bodies.findLast(({ method }) => method)?.method ?? tuning.method,
    settings: Object.assign({}, tuning.settings, ...bodies.map(({ settings }) => settings)),
  };
}

/**
 * Sends a change after those before it, and resolves to whether the service took it. A refusal goes to `onRefusal`.
 * It replaces an unsent change of the same slider or of the method, so that running through values builds no queue.
 */
export function change(verb, route, body = {}, onRefusal = complain) {
  const last = queue.at(-1);
  const supersedes = (earlier) => (body.method ? earlier.method : body.gesture && earlier.gesture === body.gesture);
  if (queue.length > 1 && verb === "PATCH" && last.verb === "PATCH" && supersedes(last.body)) {
    last.body = body;
    return last.outcome;
  }
  const request = { verb, route, body, onRefusal };
  request.outcome = new Promise((resolve) => (request.resolve = resolve));
  queue.push(request);
  sending ??= sendAll();
  return request.outcome;
}

/** Resolves once the service has taken every change so far, and learnt from it. */
export async function settled() {
  while (sending || learning) await (sending ?? learning);
}

/** Fetches the tuning, unless `status` shows that this page has the newest. */
export async function refresh(status) {
  const isCurrent = status?.run_id === tuning?.runId && status?.revision <= tuning?.revision;
  if (isCurrent || isFetching) return;
  isFetching = true;
  // A failure needs no message here, because the live view reports a lost connection.
  await call("GET", "tuning").then(accept, () => {});
  isFetching = false;
}

/** Runs one fit at a time. Strokes that are painted meanwhile go into the next fit together. */
export function learn() {
  isLearningDue = true;
  learning ??= learnWhileDue();
}

async function learnWhileDue() {
  while (isLearningDue) {
    isLearningDue = false;
    try {
      await call("POST", "teaching/learn", {});
      accept(await call("GET", "tuning"));
    } catch (refusal) {
      complain(refusal);
    }
  }
  learning = null;
}

async function sendAll() {
  say("");
  while (queue.length) {
    const { verb, route, body, onRefusal, resolve } = queue[0];
    let answer = null;
    try {
      answer = await call(verb, route, body);
      if (!answer.runId) answer = await call("GET", "tuning").catch(() => tuning);
    } catch (refusal) {
      onRefusal(refusal);
    }
    queue.shift();
    accept(answer ?? tuning);
    resolve(answer !== null);
  }
  sending = null;
  if (tuning?.teaching.needsLearning) learn();
}

function accept(answer) {
  const before = tuning;
  const isRestarted = before && answer.runId !== before.runId;
  if (!answer || (before && !isRestarted && answer.revision < before.revision)) return;
  tuning = answer;
  for (const listener of listeners) listener(tuning, before);
  if (isRestarted) say(`The service has restarted${before.saved ? "" : ", without the changes that were not saved"}.`);
}
