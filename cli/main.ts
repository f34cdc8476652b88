import { existsSync } from "node:fs";
import { quote } from "../lambda/core/model/input-error.ts";
import manifest from "../package.json" with { type: "json" };
import { type Command, EXIT, messageOf } from "./command.ts";
import { printLine, warn } from "./io.ts";
import * as solve from "./solve.ts";

/** A command other than `solve` is loaded only when it is called. List a new one in scripts/build.ts too. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  solve: () => Promise.resolve(solve),
  submit: () => import("./submit.ts"),
  status: () => import("./status.ts"),
  retry: () => import("./retry.ts"),
  check: () => import("./check.ts"),
  validate: () => import("./validate.ts"),
  generate: () => import("./generate.ts"),
  draw: () => import("./draw.ts"),
};

/** By the error's name, since each command's bundle has its own copy of the classes, which defeats `instanceof`. */
const EXIT_CODES: Record<string, number> = {
  InputError: EXIT.refused,
  UsageError: EXIT.usage,
  Interrupted: EXIT.interrupted,
};

const HELP = `Usage: hyperloop COMMAND [OPTIONS]

Finds the shortest route from city 1 to city n. Of equally short routes, it picks the one with the longest
legs, where a leg is one connection on the route.

Commands:
  solve      Solve a file on this machine
  submit     Upload files to the deployed bucket, and fetch their outputs
  status     Count the bucket's inputs, and list those that are not solved
  retry      Run the deployed function on the inputs that have no result
  check      Judge an output, accepting any optimal route
  validate   Check an input against every constraint of the contest problem
  generate   Print a valid input
  draw       Print a case and its route as SVG

"hyperloop COMMAND --help" describes a command, and "hyperloop --version" gives the version. "-" as a file is
standard input.

Exit codes: 0 done, 1 the input was refused or one file of a submit or retry failed, 2 wrong usage, 3 any
other failure, 130 submit was stopped by a signal. check has its own.

Example:
  hyperloop generate grid --cities 100 | hyperloop solve`;

/** Runs the command line, and resolves to the exit code. It never rejects. */
export async function main(argv: string[]): Promise<number> {
  const { leadingFlags, rest } = splitLeadingFlags(argv);
  const [name, ...args] = rest;
  if (isHelp(name)) {
    const namesCommand = args.length > 0 && !isHelp(args[0]);
    return namesCommand ? main([args[0], "--help"]) : print(HELP);
  }
  if (name === "--version") return print(manifest.version);
  if (!Object.hasOwn(COMMANDS, name)) {
    if (name === undefined) warn(...HELP.split("\n"));
    else warn(unknownCommand(name));
    return EXIT.usage;
  }

  let command: Command;
  try {
    command = await COMMANDS[name]();
  } catch (error) {
    const [cause] = messageOf(error).split("\n");
    warn(`hyperloop ${name}: cannot load the command, so its installation is damaged: ${cause}`);
    return EXIT.failed;
  }
  if (asksForHelp(args)) return print(command.help);
  return runCommand(name, command, [...leadingFlags, ...args]);
}

/** As in the AWS and CDK CLIs, `--profile` and `--region` may come before the command. */
function splitLeadingFlags(argv: string[]): { leadingFlags: string[]; rest: string[] } {
  let count = 0;
  while (/^--(profile|region)(=|$)/.test(argv[count])) count += argv[count].includes("=") ? 1 : 2;
  return { leadingFlags: argv.slice(0, count), rest: argv.slice(count) };
}

async function runCommand(name: string, command: Command, args: string[]): Promise<number> {
  try {
    return await command.run(args);
  } catch (error) {
    const errorName = (error as Error).name;
    if (errorName === "PipeClosed") return EXIT.ok;
    const hint = errorName === "UsageError" ? ` (see "hyperloop ${name} --help")` : "";
    warn(`hyperloop ${name}: ${messageOf(error)}${hint}`);
    return command.errorExitCode ?? EXIT_CODES[errorName] ?? EXIT.failed;
  }
}

/** Prints a text that the user asked for, and returns the exit code. */
function print(text: string): number {
  try {
    printLine(text);
    return EXIT.ok;
  } catch (error) {
    warn(`hyperloop: ${messageOf(error)}`);
    return EXIT.failed;
  }
}

function unknownCommand(word: string): string {
  const looksLikeFile = word === "-" || /^[^-].*[./\\]/.test(word) || existsSync(word);
  const advice = looksLikeFile ? `: to solve a file, run "hyperloop solve ${word}"` : ' (see "hyperloop --help")';
  return `hyperloop: unknown command ${quote(word)}${advice}`;
}

function isHelp(word: string): boolean {
  return word === "help" || asksForHelp([word]);
}

function asksForHelp(args: string[]): boolean {
  return args.includes("--help") || args.includes("-h");
}
