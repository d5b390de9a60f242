// The plan: solving, showing and downloading it.
import { $, element, post, sentence } from "./common.js";
import { request, save, state } from "./state.js";

const STALE = "This plan is not for the job as it stands now. Press Solve for a new one.";
let changes = 0;

export function say(text, className = "") {
  if ($("status").textContent !== text) $("status").textContent = text;
  $("status").className = className;
}

export const complain = (error) => say(sentence(error.message), "error");

// The server has escaped all of the user's text, and the page's policy lets no script in it run.
function show({ html, headline, solution }) {
  $("plan").innerHTML = html;
  $("plan").className = "";
  $("plan").querySelectorAll(".turntable").forEach(setUpTurntable);
  $("actions").hidden = !solution;
  if (!solution) return;
  Object.assign(state, { solution, stale: false });
  save();
  say(headline);
}

export function markStale(text = STALE) {
  changes += 1;
  if (!$("plan").firstChild || $("solve").disabled) return;
  state.stale = true;
  save();
  $("plan").className = "stale";
  say(text);
}

export async function showSaved(solution) {
  show(await (await post("/api/view", { solution })).json());
}

async function* events(answer) {
  const reader = answer.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", part; !(part = await reader.read()).done; ) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

export async function solve() {
  const before = changes;
  let best = "";
  $("solve").disabled = $("actions").hidden = true;
  say("Solving…", "busy");
  $("result").scrollIntoView({ block: "start" });
  $("result").scrollTop = 0;
  try {
    for await (const event of events(await post("/api/solve", request()))) {
      if (event.error) throw new Error(event.error);
      if (event.id) {
        $("stop").hidden = false;
        $("stop").onclick = () => post(`/api/solves/${event.id}/stop`, {}).catch(complain);
        $("stop").focus({ preventScroll: true });
      }
      if (event.html) show(event);
      best = event.headline ?? best;
      if (event.state === "solving") say(best ? `${best} Still searching…` : "Solving…", "busy");
    }
  } catch (error) {
    complain(error);
  }
  const waited = document.activeElement === $("stop");
  $("solve").disabled = false;
  $("stop").hidden = true;
  if (waited) $($("actions").hidden ? "solve" : "pdf").focus({ preventScroll: true });
  if (changes !== before) markStale();
}

export async function download(name) {
  const [kind, format] = name.split(".");
  const { solution } = state;
  const content =
    kind === "solution" ? new Blob([solution]) : await (await post("/api/report", { solution, kind, format })).blob();
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// Pointing at a part lights up its row, and the reverse.
export function light({ target }) {
  const part = target.closest?.("[data-part]")?.dataset.part;
  for (const lit of document.querySelectorAll(".lit")) lit.classList.remove("lit");
  if (!part || (state.stale && $("plan").firstChild)) return;
  for (const own of document.querySelectorAll(`[data-part="${part}"]`)) own.classList.add("lit");
  const row = $("grid").querySelector("tr.lit");
  const beside = $("job").offsetTop === $("result").offsetTop;
  if (row && beside && $("plan").contains(target)) row.firstChild.scrollIntoView({ block: "nearest" });
}
