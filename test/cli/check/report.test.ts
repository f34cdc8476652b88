import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { CLI, folderWith, hyperloop, run } from "../../support/command.ts";
import { generated, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";

const TEST = { in: SAMPLE, out: SAMPLE_OUTPUT };
const ACCEPTED = { code: 0, stdout: "accepted: 2 cases\n", stderr: "ok out: 2 cases\n" };
const refused = (path, judged = "out") => ({
  code: 3,
  stdout: "",
  stderr: `FAIL ${judged}: the fourth argument, ${path}, is not an earlier report, and would be overwritten: check takes one test at a time, and its REPORT must be new, empty or a one-line verdict\n`,
});

const utf16 = (text) => Buffer.from(text, "utf16le");
const inShell = (cwd, line) =>
  run("bash", ["-c", `check() { "${process.execPath}" "${CLI}" check "$@"; }; ${line}`], { cwd });

describe("check keeps any other file that is in the place of REPORT", () => {
  it.each([
    ["check tests/*", "tests/2.out", "tests/1.out"],
    ["check tests/* -appes", "tests/2.out", "tests/1.out"],
    ["check in outs/*", "outs/c", "outs/a"],
    ["check absent out out outs/c", "outs/c", "out"],
    ["ln -s outs/c link; check in out out link", "link", "out"],
    ["cp out ./-; check in out out -", "-", "out"],
  ])("in %s", async (line, path, judged) => {
    const tests = {
      "tests/1.in": SAMPLE,
      "tests/1.out": SAMPLE_OUTPUT,
      "tests/2.in": SAMPLE,
      "tests/2.out": SAMPLE_OUTPUT,
    };
    const outs = { "outs/a": SAMPLE_OUTPUT, "outs/b": SAMPLE_OUTPUT, "outs/c": SAMPLE_OUTPUT };
    const cwd = folderWith({ ...TEST, ...tests, ...outs });
    expect(await inShell(cwd, line)).toEqual(refused(path, judged));
    expect(readFileSync(join(cwd, path), "utf8")).toBe(SAMPLE_OUTPUT);
  });

  it.each(
    Object.entries({
      "an input": SAMPLE,
      "the shortest output": "2\n1 3",
      "numbers with commas": "2,1,3",
      "UTF-8 with a byte-order mark": `\ufeff${SAMPLE_OUTPUT}`,
      "UTF-16LE": utf16(`\ufeff${SAMPLE_OUTPUT}`),
      "UTF-16BE": utf16(`\ufeff${SAMPLE_OUTPUT}`).swap16(),
      "UTF-16 with no byte-order mark": utf16("2\n1 3"),
      gzip: gzipSync(SAMPLE_OUTPUT),
      "gzip of over a KiB": gzipSync(generated("random", { cities: 2_000 })),
      "an input under a title": `# test 4\n${SAMPLE}`,
      "a title and CR line ends": `# test 4\n${SAMPLE}`.replaceAll("\n", "\r"),
      "a title, in UTF-16 and gzip": gzipSync(utf16(`# test 4\r\n${SAMPLE}`)),
      "a contestant's label on each case": "Case #1:\n3\n1 2 4\nCase #2:\n5\n1 2 5 3 6\n",
      "the shortest output between lines of text": "Case #1:\n2\n1 3\ndone",
      "a line of over a KiB": `${"1 ".repeat(511)}end`,
      "source code": "int main() {\n  return 0;\n}\n",
      "a program": Buffer.from("\x7fELF\x02\x01\x01", "latin1"),
      "binary data": Buffer.alloc(100),
      "a label on every line": "Case #1: 3 1 2 4\nCase #2: 5 1 2 5 3 6\n",
      "numbers with exponents": "2E+00\n1E+00 3E+00\n",
      "two lines that end in CR": "first\rsecond",
      "a tab": "name\tscore\n",
      "an earlier report in UTF-16": utf16("\ufeffcase 1: expected 2, found 3"),
      "an earlier report, and a script's exit code": "case 1: the route starts in city 2, not in city 1\nexit 0\n",
      "a contestant's -1": "-1\n",
      "a score": "100\n",
      "a score with a fraction": "12.5",
      "two numbers": "12.5/100.0\n",
    }),
  )("with %s", async (_, contents) => {
    const cwd = folderWith({ ...TEST, report: contents });
    expect(await hyperloop(["check", "in", "out", "answer", "report"], { cwd })).toEqual(refused("report"));
    expect(readFileSync(join(cwd, "report"))).toEqual(Buffer.from(contents));
  });
});

describe("check writes its report", () => {
  it.each(
    Object.entries({
      "an empty file": "",
      "an earlier report": "case 1: the route starts in city 2, not in city 1",
      "an earlier report in XML": '<?xml version="1.0"?><result outcome = "accepted">1 case</result>\n',
      "a report in another script": "ответ: 1 2 3",
      "a verdict that ends in CRLF": "ok\r\n",
      "a line end, as after echo": "\n",
      "other white space": " \t\r\n\n",
      "a line of exactly a KiB": `${"1 ".repeat(511)}ok`,
    }),
  )("over %s", async (_, contents) => {
    const cwd = folderWith({ ...TEST, report: contents });
    expect(await hyperloop(["check", "in", "out", "answer", "report"], { cwd })).toEqual(ACCEPTED);
    expect(readFileSync(join(cwd, "report"), "utf8")).toBe("2 cases");
  });

  it("into /dev/null", async () => {
    expect(await inShell(folderWith(TEST), "check in out out /dev/null")).toEqual(ACCEPTED);
  });

  it("into a named pipe", async () => {
    const cwd = folderWith(TEST);
    expect(await inShell(cwd, "mkfifo pipe; cat pipe > report & check in out out pipe && wait")).toEqual(ACCEPTED);
    expect(readFileSync(join(cwd, "report"), "utf8")).toBe("2 cases");
  });
});
