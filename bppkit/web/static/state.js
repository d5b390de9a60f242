// The job as the user has set it up. Each kind of job has its own, and all survive a reload.
const KEY = "bppkit-job-1";
const EMPTY = { text: "", file: null, name: "", columns: {} };

export const KINDS = {
  sheets: {
    sides: ["Length", "Width"],
    example: "kitchen",
    stock: ["2440", "1220"],
    inches: ["96", "48"],
    rules: { kerf: "3", guillotine: true },
  },
  bars: { sides: ["Length"], example: "frames", stock: ["6000"], inches: ["240"], rules: { kerf: "3" } },
  roll: { sides: ["Width"], example: "shelves", stock: ["1500"], inches: ["60"], rules: {} },
  boxes: {
    sides: ["Length", "Width", "Height"],
    example: "parcels",
    stock: ["1200", "800", "1500"],
    inches: ["48", "40", "60"],
    rules: { support: "0.75" },
  },
};

function restored() {
  try {
    return JSON.parse(localStorage.getItem(KEY)) ?? {};
  } catch {
    return {};
  }
}

export const state = { kind: "sheets", unit: "mm", list: { ...EMPTY }, setups: {}, solution: null, ...restored() };

// The usual stock and blade of a kind of job, in the chosen unit.
function usual(kind) {
  const { stock, inches, rules } = KINDS[kind];
  const imperial = ["in", "ft"].includes(state.unit);
  const step = { mm: 1, cm: 10, m: 1000, in: 1, ft: 12 }[state.unit];
  const sides = (imperial ? inches : stock).map((side) => String(Number((side / step).toFixed(3))));
  const kerf = rules.kerf && ({ in: "1/8", ft: "1/8in" }[state.unit] ?? String(rules.kerf / step));
  return { sides, kerf };
}

export function setup() {
  const { sides, kerf } = usual(state.kind);
  state.setups[state.kind] ??= {
    stock: [{ sides }],
    rules: { rotate: true, time_limit: "10", ...KINDS[state.kind].rules, kerf },
  };
  return state.setups[state.kind];
}

// What the user has not changed follows the unit.
export function setUnit(unit) {
  const before = Object.keys(state.setups).map((kind) => [kind, usual(kind)]);
  state.unit = unit;
  for (const [kind, old] of before) {
    const { stock, rules } = state.setups[kind];
    for (const line of stock) if (String(line.sides) === String(old.sides)) line.sides = usual(kind).sides;
    if (rules.kerf === old.kerf) rules.kerf = usual(kind).kerf;
  }
}

export function setList(list) {
  state.list = { ...EMPTY, columns: {}, ...list };
}

// A browser keeps a few megabytes. The plan is the first to go.
export function save() {
  for (const kept of [state, { ...state, solution: null }, { ...state, solution: null, list: EMPTY }]) {
    try {
      return localStorage.setItem(KEY, JSON.stringify(kept));
    } catch {}
  }
}

export const hasList = () => Boolean(state.list.file || state.list.text.trim());

export function request() {
  const { stock, rules } = setup();
  const { weight, pieces, guillotine, rotate, ...others } = rules;
  const given = (pairs) => Object.fromEntries(Object.entries(pairs).filter(([, value]) => value));
  const priced = stock.some((line) => line.price);
  const lines = stock
    .filter((line) => line.sides.some((side) => side?.trim()))
    .map((line) => {
      const size = (state.kind === "roll" ? ["open", ...line.sides] : line.sides).join("x");
      const price = line.price?.replace(/^[^\d.,-]+|[^\d]+$/g, "") || (priced ? "0" : "");
      return [size, line.quantity, price, line.material].join(":").replace(/:+$/, "");
    });
  const turning = state.kind === "bars" ? {} : { rotate: rotate ? null : false, guillotine };
  const limits = given({ weight, pieces });
  return { ...state.list, ...given(others), ...turning, unit: state.unit, stock: lines, limits };
}
