#!/usr/bin/env node
import { EXIT } from "../cli/command.ts";
import { main } from "../cli/main.ts";

main(process.argv.slice(2)).then((code) => {
  // Exiting at once can hang for ever: Node joins V8's compiler thread, which may be waiting for it to collect garbage.
  process.exitCode = code;
  // All output is written by now, so whatever is still under way may fail unheard, and is soon cut short.
  process.on("unhandledRejection", () => {});
  setTimeout(() => {
    if (code !== EXIT.interrupted || !process.getActiveResourcesInfo().includes("FSReqCallback")) process.exit(code);
    // Node cannot exit while a thread still waits for a pipe, but a signal ends it.
    process.removeAllListeners("SIGINT").kill(process.pid, "SIGINT");
  }, 100).unref();
});
