// Works out a formula's tree. The operations are those of plc/files/formula.py.
const RADIAN = Math.PI / 180;
export const OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a - b * Math.floor(a / b),
  "^": Math.pow,
  "==": (a, b) => a == b,
  "!=": (a, b) => a != b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  negative: (a) => -a,
  positive: (a) => +a,
  not: (a) => !a,
  and: (...all) => all.every(Boolean),
  or: (...all) => all.some(Boolean),
  if: (test, then, otherwise) => (test ? then : otherwise),
  sin: (a) => Math.sin(a * RADIAN),
  cos: (a) => Math.cos(a * RADIAN),
  sqrt: Math.sqrt,
  abs: Math.abs,
  min: Math.min,
  max: Math.max,
};

export function evaluate(tree, valueOf) {
  if (!Array.isArray(tree)) return tree;
  const [operation, ...operands] = tree;
  if (operation === "variable") return valueOf(operands[0]);
  return OPERATORS[operation](...operands.map((operand) => evaluate(operand, valueOf)));
}
