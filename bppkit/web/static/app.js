// The page: it keeps the list, its reading and the plan in step.
import { $, element, post, sentence } from "./common.js";
import { emptyList, forgetGrid, showGrid } from "./grid.js";
import { complain, download, light, markStale, say, showSaved, solve } from "./plan.js";
import { adoptJob } from "./saved.js";
import { KINDS, hasList, request, save, setList, setUnit, setup, state } from "./state.js";
import { showRules, showStock } from "./stock.js";

const MOST_BYTES = 12 << 20;
const NOTHING = { rows: [], roles: [], notes: [], summary: "" };
let timer;
let asked = 0;
let latest;
let earlier = null;

// A check that another overtakes ends with that one, so its caller finds the list shown.
const check = () => (latest = readList(++asked));

async function readList(own) {
  let reading = NOTHING;
  try {
    if (hasList()) reading = await (await post("/api/check", request())).json();
  } catch (error) {
    if (error.status === 429) return void (timer = setTimeout(check, 1000));
    reading = { ...NOTHING, notes: [{ level: "error", text: error.message, rows: [] }] };
  }
  if (own !== asked) return latest;
  // A list that has only its header is about to be typed.
  const notes = state.list.text === emptyList() ? [] : reading.notes;
  const typing = document.activeElement === $("paste") && $("paste").dataset.typed;
  if (!typing) showGrid({ ...reading, notes }, changed);
  $("paste").hidden = !$("grid").hidden || Boolean(state.list.file);
  $("clear").hidden = !hasList();
  $("summary").textContent = [state.list.name, reading.summary].filter(Boolean).join(": ");
  const items = notes.map(({ level, text }) => element("li", { className: level }, sentence(text)));
  $("notes").replaceChildren(...items);
  $("materials").replaceChildren(...(reading.materials ?? []).map((value) => element("option", { value })));
  return reading;
}

function changed() {
  markStale();
  save();
  clearTimeout(timer);
  timer = setTimeout(check, 150);
}

function replaceList(list) {
  if (hasList() && (list.text || list.file) !== (state.list.text || state.list.file)) {
    earlier = state.list;
  }
  $("undo").hidden = !earlier;
  setList(list);
  $("paste").value = state.list.text;
  forgetGrid();
  markStale();
  save();
  return check();
}

function showSetup() {
  $("job").elements.kind.value = state.kind;
  $("unit").value = state.unit;
  showStock(changed);
  showRules(changed);
}

async function openFile(file) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is too large for the page; use bppkit solve.`);
  if (/"format":\s*"bppkit-solution"/.test(await file.slice(0, 300).text())) {
    const solution = await file.text();
    await showSaved(solution);
    const list = adoptJob(JSON.parse(solution).instance);
    if (!list) return markStale("This saved plan uses rules that the page cannot edit.");
    showSetup();
    await replaceList(list);
    return showSaved(solution);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  await replaceList({ file: content, name: file.name.slice(-200) });
}

$("kinds").onchange = ({ target }) => {
  if (target === $("unit")) setUnit(target.value);
  else state.kind = target.value;
  showSetup();
  changed();
};
$("paste").oninput = ({ inputType }) => {
  setList({ text: $("paste").value });
  $("paste").dataset.typed = /Paste|Drop/.test(inputType ?? "Paste") ? "" : "yes";
  forgetGrid();
  changed();
};
$("paste").onblur = () => hasList() && setTimeout(check, 200);
$("open").onclick = () => $("file").click();
$("file").onchange = ({ target }) => {
  openFile(target.files[0]).catch(complain);
  target.value = "";
};
$("type").onclick = async () => {
  await replaceList({ text: emptyList() });
  $("grid").querySelector("tbody tr:last-child input")?.focus();
};
$("example").onclick = async () => {
  const { example } = KINDS[state.kind];
  await replaceList({ text: await (await fetch(`/api/examples/${example}`)).text(), name: example });
};
$("clear").onclick = () => replaceList({}).then(() => $("paste").focus());
$("undo").onclick = () => replaceList(earlier);
$("more-stock").onclick = () => {
  setup().stock.push({ sides: KINDS[state.kind].sides.map(() => "") });
  showStock(changed);
  $("stock").querySelector("tbody tr:last-child input").focus();
};
$("job").onsubmit = async (event) => {
  event.preventDefault();
  clearTimeout(timer);
  const fault = (await check())?.notes.find(({ level }) => level === "error");
  if (fault) {
    $("notes").scrollIntoView({ block: "center" });
    return say(sentence(fault.text), "error");
  }
  if (hasList()) return void ($("solve").disabled || solve());
  say("There are no parts yet. Paste a list, open a file, or try the example.", "error");
  $("paste").focus();
};
$("pdf").onclick = () => download("plan.pdf").catch(complain);
$("download").onclick = () => download($("format").value).catch(complain);
$("print").onclick = () => print();
document.onpointerover = light;
document.addEventListener("focusin", light);
document.ondragover = (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.className = "dropping";
};
document.ondragleave = () => (document.body.className = "");
document.ondrop = (event) => {
  document.body.className = "";
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  openFile(event.dataTransfer.files[0]).catch(complain);
};

showSetup();
$("paste").value = state.list.text;
check();
if (state.solution) {
  const { stale } = state;
  showSaved(state.solution).then(() => stale && markStale(), complain);
}
