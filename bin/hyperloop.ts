#!/usr/bin/env node
import { main } from "../cli/main.ts";

main(process.argv.slice(2)).then((code) => {
  // All output is written by now, and an orderly end would wait for the optimizing compiler.
  process.exit(code);
});
