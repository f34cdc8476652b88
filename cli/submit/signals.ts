import { closeSync } from "node:fs";
import { isatty } from "node:tty";

/** Ctrl-C, `kill`, and a closed terminal or SSH connection. */
export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Signals this soon after the first are copies of it: npm and shells forward what the terminal has already sent. */
const DUPLICATE_MS = 1_000;

/** The user pressed Ctrl-C, or the process was asked to end. */
export class Interrupted extends Error {
  override readonly name = "Interrupted";
  override readonly message = "interrupted";
}

/** Calls `stop` at the first signal, so that the run can clean up. A signal over a second later kills the process. */
export function stopOnSignal(stop: (reason: Interrupted) => void): void {
  let hasStopped = false;
  const onSignal = (): void => {
    if (hasStopped) return;
    hasStopped = true;
    setTimeout(restoreDefaults, DUPLICATE_MS).unref();
    stop(new Interrupted());
  };
  const restoreDefaults = (): void => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
}

/** On exit Node restores a terminal's settings, and Node 20 aborts if the process has outlived that terminal. */
export function closeLostTerminalsOnExit(): void {
  const terminals = [0, 1, 2].filter(isatty);
  process.on("exit", () => {
    // A terminal that has been closed is no longer a TTY. Node skips a file descriptor that is not open.
    for (const file of terminals) if (!isatty(file)) closeSync(file);
  });
}
