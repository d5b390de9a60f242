// The stock and the rules of the present kind of job.
import { $, element } from "./common.js";
import { KINDS, setup, state } from "./state.js";

const FIELDS = {
  quantity: ["On hand", "any"],
  price: ["Price", "0"],
  material: ["Material", "any"],
};

export function showStock(onChange) {
  const { stock } = setup();
  const { sides } = KINDS[state.kind];
  const left = { roll: ["quantity"], boxes: ["material"] }[state.kind] ?? [];
  const fields = Object.entries(FIELDS).filter(([key]) => !left.includes(key));
  const names = [...sides.map((side) => `${side}, ${state.unit}`), ...fields.map(([, [name]]) => name)];
  $("stock").tHead.replaceChildren(element("tr", {}, ...names.map((name) => element("th", {}, name))));
  const rows = stock.map((line, index) => {
    const cell = (holder, key, name, placeholder = "") => {
      const ariaLabel = `${name} of stock ${index + 1}`;
      const input = element("input", { value: holder[key] ?? "", placeholder, ariaLabel });
      if (key === "material") input.setAttribute("list", "materials");
      input.oninput = () => {
        holder[key] = input.value.trim();
        onChange();
      };
      return element("td", {}, input);
    };
    const remove = element("button", { type: "button", ariaLabel: `Remove stock ${index + 1}` }, "×");
    remove.onclick = () => {
      stock.splice(index, 1);
      showStock(onChange);
      $("more-stock").focus();
      onChange();
    };
    return element(
      "tr",
      {},
      ...sides.map((name, side) => cell(line.sides, side, name)),
      ...fields.map(([key, texts]) => cell(line, key, ...texts)),
      ...(stock.length > 1 ? [element("td", {}, remove)] : []),
    );
  });
  $("stock").tBodies[0].replaceChildren(...rows);
}

export function showRules(onChange) {
  const { rules } = setup();
  for (const control of document.querySelectorAll(".options [name]")) {
    const label = control.closest("label");
    const property = control.type === "checkbox" ? "checked" : "value";
    label.hidden = !(label.dataset.for ?? state.kind).includes(state.kind);
    control[property] = rules[control.name] ?? "";
    control.oninput = () => {
      rules[control.name] = control[property];
      onChange();
    };
  }
}
