import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SIGNALS } from "../cli/submit/signals.ts";

/** The folders that have been created and not removed yet. */
const folders = new Set<string>();

export function createTemporaryFolder(prefix: string): string {
  const folder = mkdtempSync(join(tmpdir(), prefix));
  folders.add(folder);
  return folder;
}

export function removeTemporaryFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
  folders.delete(folder);
}

/** Removes the folders that are left when the process exits, or gets a signal. That signal then ends it as usual. */
export function removeTemporaryFoldersOnExit(): void {
  const removeAll = (): void => folders.forEach(removeTemporaryFolder);
  const onSignal = (signal: NodeJS.Signals): void => {
    removeAll();
    process.off(signal, onSignal).kill(process.pid, signal);
  };
  process.on("exit", removeAll);
  for (const signal of SIGNALS) process.on(signal, onSignal);
}
