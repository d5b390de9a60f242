// The job of a saved plan, as a list, stock and rules that can be edited again.
import { asText } from "./grid.js";
import { KINDS, setup, state } from "./state.js";

const text = (value) => String(value ?? "");
const yesOrNo = (holds) => (holds ? "yes" : "no");

function listOf({ items }, sides) {
  const columns = {
    Name: (item) => item.label,
    ...Object.fromEntries(sides.map((name, side) => [name, (item) => item.size[side]])),
    Quantity: (item) => item.quantity ?? "any",
    Material: (item) => item.material,
    Rotate: (item) => (item.rotate === false ? "no" : null),
    Weight: (item) => item.weight,
    Value: (item) => item.value,
    "This side up": (item) => item.vertical && yesOrNo(!item.vertical[0]),
    Stackable: (item) => (item.stackable === false ? "no" : null),
    ...Object.fromEntries(["L1", "L2", "W1", "W2"].map((edge, i) => [`Edge ${edge}`, (item) => item.banding?.[i]])),
  };
  const used = Object.entries(columns).filter(([, read]) => items.some((item) => text(read(item))));
  return asText([used.map(([name]) => name), ...items.map((item) => used.map(([, read]) => text(read(item))))]);
}

// Returns the list, or null if the page has no controls for the job.
export function adoptJob(instance) {
  const [first] = instance.stock;
  const roll = first.size.length === 2 && first.size[0] === null && first.size[1] !== null;
  const { weight, pieces, ...otherLimits } = first.limits ?? {};
  const unlike = instance.stock.some((kind) => JSON.stringify(kind.limits) !== JSON.stringify(first.limits));
  const rare = ["trims", "stages", "first_cut", "longest_side", "powers_of_two"].some((key) => instance[key]);
  if (rare || unlike || Object.keys(otherLimits).length || (first.size.includes(null) && !roll)) return null;
  state.kind = roll ? "roll" : ["bars", "sheets", "boxes"][first.size.length - 1];
  state.unit = instance.unit ?? state.unit;
  const plain = (kind) => kind.cost === 1 || kind.cost === kind.size.reduce((a, b) => a * b);
  const priced = !instance.stock.every(plain);
  setup().stock = instance.stock.map((kind) => ({
    sides: kind.size.slice(roll ? 1 : 0).map(text),
    quantity: text(kind.quantity),
    price: priced ? text(kind.cost) : "",
    material: text(kind.material),
  }));
  const { kerf, trim, support, objective, min_offcut } = instance;
  const texts = { kerf, trim, support, objective, weight, pieces, min_offcut: min_offcut?.join("x") };
  for (const [name, value] of Object.entries(texts)) setup().rules[name] = text(value);
  Object.assign(setup().rules, { rotate: true, guillotine: instance.guillotine });
  return { text: listOf(instance, KINDS[roll ? "sheets" : state.kind].sides), name: instance.name };
}
