// The list as it was understood, with a menu for the meaning of each column. Its cells can be edited.
import { $, element, sentence } from "./common.js";
import { KINDS, state } from "./state.js";

const SHOWN = 400;
const ROLES = {
  label: "Name",
  length: "Length",
  width: "Width",
  height: "Height",
  size: "Size",
  quantity: "Quantity",
  material: "Material",
  thickness: "Thickness",
  grain: "Grain",
  rotate: "May turn",
  weight: "Weight",
  value: "Value",
  upright: "This side up",
  stackable: "Stackable",
  fragile: "Nothing on top",
  enabled: "Included",
};
const ONLY = {
  height: ["boxes"],
  upright: ["boxes"],
  stackable: ["boxes"],
  fragile: ["boxes"],
  grain: ["sheets", "roll"],
  thickness: ["sheets", "roll", "bars"],
};

let cells = [];
let built = false;

const quoted = (cell) => (/["\t\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
export const asText = (rows) =>
  Array.from(rows, (row) => Array.from(row ?? [], (cell) => quoted(cell ?? "")).join("\t")).join("\n");

export function emptyList() {
  const sides = state.kind === "roll" ? KINDS.sheets.sides : KINDS[state.kind].sides;
  const more = { bars: ["Material"], boxes: ["Weight", "This side up", "Fragile"] }[state.kind];
  return ["Name", ...sides, "Quantity", ...(more ?? ["Material", "Grain"])].join("\t");
}

function menu(column, role, roles, onChange) {
  const offered = Object.keys(ROLES).filter((own) => ONLY[own]?.includes(state.kind) ?? true);
  const options = [...new Set(["", ...offered, role])]
    .filter((own) => own !== "value" || own === role || state.setups[state.kind].rules.objective)
    .map((value) => element("option", { value }, ROLES[value] ?? (sentence(value) || "Not used")));
  const select = element("select", { ariaLabel: `Meaning of column ${column + 1}` }, ...options);
  select.value = role;
  select.className = role ? "" : "unused";
  select.onchange = () => {
    const { columns } = state.list;
    for (const own of [...Object.keys(columns), role]) {
      if (own in ROLES && (columns[own] === String(column + 1) || own === role)) columns[own] = "none";
    }
    // A side that gives up its column takes the one that the other had.
    const before = roles.indexOf(select.value);
    if (before >= 0 && ["length", "width", "height"].includes(role)) columns[role] = String(before + 1);
    if (select.value in ROLES) columns[select.value] = String(column + 1);
    onChange();
  };
  return element("th", { scope: "col" }, select);
}

function addRow(body, index, widths, onChange) {
  const row = body.insertRow();
  row.dataset.number = index + 1;
  row.append(element("th", { scope: "row" }, String(index + 1)));
  widths.forEach((size, column) => {
    const ariaLabel = `Line ${index + 1}, column ${column + 1}`;
    const input = element("input", { value: cells[index]?.[column] ?? "", size, ariaLabel });
    const edited = () => {
      Object.assign(state.list, { text: asText(cells), file: null, name: state.list.name.replace(/\.\w+$/, "") });
      onChange();
    };
    input.oninput = () => {
      (cells[index] ??= [])[column] = input.value;
      if (row === body.lastChild && index === cells.length - 1) addRow(body, index + 1, widths, onChange);
      edited();
    };
    input.onpaste = (event) => {
      const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/);
      if (lines.length === 1 && !lines[0].includes("\t")) return;
      event.preventDefault();
      lines.forEach((line, down) => {
        line.split("\t").forEach((cell, across) => ((cells[index + down] ??= [])[column + across] = cell));
      });
      forgetGrid();
      edited();
    };
    input.onkeydown = (event) => {
      const next = { Enter: row.nextSibling, ArrowDown: row.nextSibling, ArrowUp: row.previousSibling };
      if (!(event.key in next)) return;
      event.preventDefault();
      // As in a spreadsheet, Enter on a new line goes back to its start.
      const fresh = event.key === "Enter" && row.nextSibling === body.lastChild && column > 0;
      next[event.key]?.cells[fresh ? 1 : column + 1].firstChild.focus();
    };
    row.insertCell().append(input);
  });
}

export function forgetGrid() {
  built = false;
}

// While the user types, the cells stay as they are, and only their marks change.
export function showGrid({ rows, roles, notes }, onChange) {
  const grid = $("grid");
  grid.hidden = !rows.length && !built;
  if (rows.length && !built) {
    cells = [];
    for (const { number, cells: own } of rows) cells[number - 1] = [...own];
    const shown = rows.slice(0, SHOWN);
    const longest = (column) => Math.max(3, ...shown.map((row) => row.cells[column]?.length ?? 0));
    const widths = roles.map((_, column) => Math.min(18, longest(column)));
    const body = element("tbody");
    for (const { number } of shown) addRow(body, number - 1, widths, onChange);
    if (rows.length <= SHOWN) addRow(body, cells.length, widths, onChange);
    const more = rows.length > SHOWN ? [element("p", {}, `${rows.length - SHOWN} more lines are read, and not shown.`)] : [];
    grid.replaceChildren(element("table", {}, element("thead"), body), ...more);
    built = true;
  }
  if (grid.hidden || !rows.length) return;
  const table = grid.firstChild;
  const focused = [...table.tHead.querySelectorAll("select")].indexOf(document.activeElement);
  const menus = roles.map((role, column) => menu(column, role, roles, onChange));
  table.tHead.replaceChildren(element("tr", {}, element("th"), ...menus));
  menus[focused]?.firstChild.focus();
  mark(table, rows, notes);
}

function mark(table, rows, notes) {
  const parts = new Map(rows.map((row) => [row.number, row.part]));
  const lines = new Map([...table.tBodies[0].rows].map((row) => [Number(row.dataset.number), row]));
  for (const [number, row] of lines) {
    row.className = parts.get(number) || !parts.has(number) ? "" : "unused";
    row.dataset.part = parts.get(number) ?? "";
    for (const cell of row.cells) Object.assign(cell, { className: "", title: "" });
  }
  for (const note of notes.filter(({ level }) => level !== "note").reverse()) {
    const places = note.rows.length ? note.rows.map((number) => lines.get(number)) : [table.tHead.firstChild];
    for (const row of places.filter(Boolean)) {
      const whole = note.rows.length ? [...row.cells] : [];
      for (const cell of note.column === null ? whole : [row.cells[note.column + 1]].filter(Boolean)) {
        Object.assign(cell, { className: note.level, title: note.text });
      }
    }
  }
}
