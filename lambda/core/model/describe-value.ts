import { quote } from "./input-error.ts";

const MAX_ITEMS = 5;
const MAX_CHARACTERS = 80;

/** Shows a value that a caller has passed so that its type can be seen, as in `3`, `the string "3"` or `["1", 2]`. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return `the string ${quote(value)}`;
  if (!Array.isArray(value)) return show(value);
  const items = value.slice(0, MAX_ITEMS).map(show);
  if (value.length > MAX_ITEMS) items.push("...");
  return `[${items.join(", ")}]`;
}

function show(value: unknown): string {
  if (typeof value === "string") return quote(value);
  // Loaded only for an error. `require` would be missing in a user's ESM bundle.
  const { inspect } = process.getBuiltinModule("node:util");
  const text = inspect(value, { depth: 0, compact: true, breakLength: Infinity });
  return text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}...` : text;
}
