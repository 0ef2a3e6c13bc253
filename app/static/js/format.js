// Numbers as people read them.

const minus = (text) => text.replace("-", "−");

export function fixed(value, digits) {
  if (!Number.isFinite(value)) return "–";
  const text = value.toFixed(digits);
  return minus(Number(text) === 0 ? text.replace("-", "") : text);
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const signed = (value, digits) => (value > 0 ? "+" : "") + fixed(value, digits);
export const whole = (value) => minus(Math.round(value).toLocaleString("en-US"));
export const short = (value) => minus(String(Number(value.toPrecision(3))));
export const percent = (share) => `${fixed(100 * share, share < 0.9995 ? 1 : 0)}%`;
