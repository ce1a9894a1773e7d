// Shows the service's state, its readings and the histogram.

import { byId, path, setText } from "./dom.js";
import { plain } from "./words.js";

const STATES = {
  running: ["Live"],
  starting: ["Starting", "The service is starting"],
  offline: ["No camera", "The camera is offline"],
  stopped: ["Stopped", "The service has stopped"],
  away: ["No service", "The service does not answer", "This page reconnects by itself."],
  full: ["Waiting", "Too many viewers", "This page connects as soon as another closes."],
};

const WORK = { compiling: "Compiling…", learning: "Learning…" };

const write = (id, text) => setText(byId(id), text);
const brief = (number) => number.toFixed(number < 10 ? 2 : 1);

export function showState(state, reason) {
  const [word, headline, advice] = STATES[state];
  write("state", word);
  byId("state").dataset.state = state;
  byId("panes").classList.toggle("stale", Boolean(headline));
  byId("notice").hidden = !headline;
  if (!headline) return;
  setText(byId("notice").firstChild, headline);
  setText(byId("notice").lastChild, advice ?? plain(reason));
  for (const id of ["rate", "latency", "coverage"]) write(id, "–");
  write("threshold", "");
  byId("histogram").replaceChildren();
  byId("budget-used").style.width = 0;
  byId("measurements").hidden = true;
  if (advice) {
    write("busy", "");
    byId("warnings").hidden = true;
  }
}

export function showReadings({ status, frame }) {
  write("source", status.source);
  write("dropped", status.dropped.toLocaleString("en"));
  write("overruns", status.overruns ? `· ${status.overruns.toLocaleString("en")} late` : "");
  showState(status.state, status.reason);
  write("busy", WORK[status.work] ?? "");
  showLines("warnings", warnings(status, frame?.record ?? {}));
  if (status.state !== "running") return;
  const budget = status.budget_ms;
  write("rate", status.fps.toFixed(1));
  write("latency", brief(status.latency_ms));
  write("budget", `${budget ? `of ${brief(budget)} ms` : "with no budget"} · ${brief(status.process_ms)} ms processing`);
  byId("budget-used").style.width = `${budget ? Math.min(100, (100 * status.latency_ms) / budget) : 0}%`;
  byId("budget-used").classList.toggle("over", status.latency_ms > budget);
  if (!frame) return;
  write("coverage", (100 * frame.record.coverage).toFixed(1));
  showHistogram(frame);
  showLines("measurements", frame.measured.map(({ words }) => words));
}

function showHistogram({ histogram, levels, record }) {
  // Square roots keep a small object visible beside a large background.
  const peak = Math.sqrt(Math.max(...histogram, 1));
  const steps = histogram.map((count) => `V${(100 - (100 * Math.sqrt(count)) / peak).toFixed(1)}h1`);
  const cuts = levels.map((level) => `M${level + 0.5} 0V100`);
  byId("histogram").replaceChildren(path("counts", `M0 100${steps.join("")}V100z`), path("threshold", cuts.join("")));
  const values = record.thresholds.map((value) => Number(value.toFixed(1))).join(", ");
  const separability = record.separability === null ? "" : ` · separability ${record.separability.toFixed(2)}`;
  write("threshold", values ? `threshold ${values}${separability}` : "no single threshold");
}

function showLines(id, lines) {
  const text = lines.filter(Boolean).join("\n");
  write(id, text);
  byId(id).hidden = !text;
}

function warnings(status, record) {
  return [
    plain(status.notice),
    status.reload_refusal && `The reload was refused, so the earlier settings go on. ${status.reload_refusal}`,
    record.degraded && "Cheaper settings than these are in use, to keep within the budget.",
    record.low_contrast && "The picture has too little contrast to separate.",
    record.fallback && "The method found no threshold, so Otsu's is used.",
    ...status.outputs.map((output) => output.problem),
  ];
}
