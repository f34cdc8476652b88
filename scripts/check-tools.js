// Comes before any script in TypeScript, and says what to do where that one would end in a stack trace.
import { missingToolsMessage } from "./tools.js";

const message = missingToolsMessage();
if (message) {
  console.error(message);
  process.exitCode = 1;
}
