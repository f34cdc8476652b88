#!/usr/bin/env node
import { EXIT } from "../cli/command.ts";
import { main } from "../cli/main.ts";

main(process.argv.slice(2)).then((code) => {
  // All output is written by now, and an orderly end would wait for the optimizing compiler.
  if (code !== EXIT.interrupted) process.exit(code);
  // Node cannot exit while a thread still waits for a pipe, but a signal ends it.
  setTimeout(() => {
    if (!process.getActiveResourcesInfo().includes("FSReqCallback")) process.exit(code);
    process.removeAllListeners("SIGINT").kill(process.pid, "SIGINT");
  }, 100);
});
