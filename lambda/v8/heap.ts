/** The function's variables for what cannot be set once Node has started. */
export const HEAP_ENVIRONMENT = {
  // Otherwise each of V8's threads keeps the most memory that it has ever needed.
  MALLOC_ARENA_MAX: "1",
  // No input is ever on the heap, so it stays small at any memory size.
  NODE_OPTIONS: "--max-semi-space-size=1 --max-old-space-size=64",
} as const;
