// Ends the process once a command has ended, with the command's exit code, whatever is still open or under way.
import { EXIT, joinLines, messageOf } from "./command.ts";
import { warn } from "./io.ts";

/** How long Node gets to exit by itself after a command has ended. */
const ORDERLY_EXIT_MS = 100;

let hasEnded = false;

/** Runs a command that resolves to its exit code. */
export function runAndExit(command: () => Promise<number>): void {
  // Left to itself, Node exits with 1 after an uncaught error and with 0 if a command never settles. A judge would take
  // either for a verdict.
  process.exitCode = EXIT.failed;
  process.on("uncaughtException", (error) => {
    // Work that outlives the command, such as a cancelled request, no longer matters.
    if (hasEnded) return;
    warn(`hyperloop: unexpected error: ${joinLines(messageOf(error))}`);
    end(EXIT.failed);
  });

  command().then((exitCode) => {
    if (!hasEnded) end(exitCode);
  });
}

/** Lets the event loop run dry. `process.exit` can deadlock with a V8 compiler thread that waits for a collection. */
function end(exitCode: number): void {
  hasEnded = true;
  process.exitCode = exitCode;
  setTimeout(() => forceExit(exitCode), ORDERLY_EXIT_MS).unref();
}

function forceExit(exitCode: number): void {
  // `process.exit` would wait for a thread that is blocked on a pipe or a device. A signal ends the process at once.
  const hasBlockedRead = process.getActiveResourcesInfo().includes("FSReqCallback");
  if (exitCode === EXIT.interrupted && hasBlockedRead) {
    process.removeAllListeners("SIGINT").kill(process.pid, "SIGINT");
  } else {
    process.exit(exitCode);
  }
}
