// The job as the user has set it up. Each kind of job has its own, and all survive a reload.
const KEY = "bppkit-job-1";
const EMPTY = { text: "", file: null, name: "", columns: {} };

export const KINDS = {
  sheets: {
    sides: ["Length", "Width"],
    example: "kitchen",
    stock: ["2440", "1220"],
    rules: { kerf: "3", trim: "0", guillotine: true },
  },
  bars: { sides: ["Length"], example: "frames", stock: ["6000"], rules: { kerf: "3", trim: "0" } },
  roll: { sides: ["Width"], example: "shelves", stock: ["1500"], rules: {} },
  boxes: {
    sides: ["Length", "Width", "Height"],
    example: "parcels",
    stock: ["1200", "800", "1500"],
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

export const state = { kind: "sheets", list: { ...EMPTY }, setups: {}, solution: null, ...restored() };

export function setup() {
  const { stock, rules } = KINDS[state.kind];
  state.setups[state.kind] ??= {
    stock: [{ sides: [...stock] }],
    rules: { rotate: true, time_limit: "10", ...rules },
  };
  return state.setups[state.kind];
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
  const lines = stock
    .filter((line) => line.sides.some((side) => side?.trim()))
    .map((line) => {
      const size = (state.kind === "roll" ? ["open", ...line.sides] : line.sides).join("x");
      return [size, line.quantity, line.price, line.material].join(":").replace(/:+$/, "");
    });
  const turning = state.kind === "bars" ? {} : { rotate: rotate ? null : false, guillotine };
  return { ...state.list, ...given(others), ...turning, stock: lines, limits: given({ weight, pieces }) };
}
