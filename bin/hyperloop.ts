#!/usr/bin/env node
import { runAndExit } from "../cli/exit.ts";
import { main } from "../cli/main.ts";

runAndExit(() => main(process.argv.slice(2)));
