import { existsSync } from "node:fs";
import { quote } from "../lambda/core/model/input-error.ts";
import manifest from "../package.json" with { type: "json" };
import { type Command, EXIT, messageOf } from "./command.ts";
import { say, warn } from "./io.ts";
import * as solve from "./solve.ts";

/** A command other than `solve` is loaded only when it is called. */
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

/** Errors go by name here, because each command's bundle has its own copy of their classes. */
const EXIT_CODES: Record<string, number> = {
  InputError: EXIT.refused,
  UsageError: EXIT.usage,
  Interrupted: EXIT.interrupted,
};

const HELP = `Usage: hyperloop COMMAND [OPTIONS]

Finds the shortest route from city 1 to city n, with ties going to the longest legs.

Commands:
  solve      Solve a file on this machine
  submit     Solve files and folders through a deployed bucket
  status     Sum up a deployed bucket's inputs, and name those not solved
  retry      Have the inputs that lack a result solved
  check      Judge an output, accepting any optimal route
  validate   Hold an input to every constraint of the statement
  generate   Print a valid input
  draw       Print a case and its route as SVG

"hyperloop COMMAND --help" describes a command, and "hyperloop --version" gives the version. "-" as a file is
standard input.

Exit codes: 0 done, 1 an input was refused, 2 wrong usage, 3 any other failure. check has testlib's.

Example:
  hyperloop generate grid --cities 100 | hyperloop solve`;

/** Runs the command line, and resolves to the exit code. As in the AWS and CDK CLIs, some flags may come `early`. */
export async function main([name, ...args]: string[], early: string[] = []): Promise<number> {
  if (/^--(profile|region)=/.test(name)) return main(args, [...early, name]);
  if (/^--(profile|region)$/.test(name)) return main(args.slice(1), [...early, name, args[0]]);
  if (isHelp(name)) {
    if (args.length > 0 && !isHelp(args[0])) return main([args[0], "--help"]);
    say(HELP);
    return EXIT.ok;
  }
  if (name === "--version") {
    say(manifest.version);
    return EXIT.ok;
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    warn(name === undefined ? HELP : unknownCommand(name));
    return EXIT.usage;
  }

  const command = await COMMANDS[name]();
  if (asksForHelp(args)) {
    say(command.help);
    return EXIT.ok;
  }
  try {
    return await command.run([...early, ...args]);
  } catch (error) {
    const kind = (error as Error).name;
    if (kind === "PipeClosed") return EXIT.ok;
    const hint = kind === "UsageError" ? ` (see "hyperloop ${name} --help")` : "";
    warn(`hyperloop ${name}: ${messageOf(error)}${hint}`);
    return command.errorCode ?? EXIT_CODES[kind] ?? EXIT.failed;
  }
}

function unknownCommand(word: string): string {
  const isFile = word === "-" || /^[^-].*[./\\]/.test(word) || existsSync(word);
  const advice = isFile ? `: to solve a file, run "hyperloop solve ${word}"` : ' (see "hyperloop --help")';
  return `hyperloop: unknown command ${quote(word)}${advice}`;
}

function isHelp(word: string): boolean {
  return word === "help" || asksForHelp([word]);
}

function asksForHelp(args: string[]): boolean {
  return args.includes("--help") || args.includes("-h");
}
