// Comes before any script in TypeScript, and says what to do where that one would end in a stack trace.
import { checkTools } from "./tools.js";

if (!checkTools()) process.exitCode = 1;
