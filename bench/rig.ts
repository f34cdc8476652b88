import { type SpawnSyncReturns, spawnSync } from "node:child_process";
import { closeSync, cpSync, createReadStream, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { buildSync } from "esbuild";
import { uploadEvent } from "../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES, keysFor } from "../lambda/bucket/layout.ts";
import { LocalFunction } from "../local/local-function.ts";
import type { InvokeResult } from "../local/runtime.ts";
import type { LocalS3 } from "../local/s3-server.ts";

const OWN_CHECKOUT = join(import.meta.dirname, "..");

export interface RigOptions {
  /** A C++ program to compare with, in place of bench/baseline.cpp. */
  readonly baseline?: string;
  /** A built checkout to measure, in place of this one. */
  readonly checkout?: string;
}

/** Runs each contestant on a file, and throws unless its answer is right. */
export class Rig implements AsyncDisposable {
  readonly folder = mkdtempSync(join(tmpdir(), "hyperloop-bench-"));
  /** The C++ program, unless there is no compiler. */
  readonly baseline?: string;
  readonly s3: LocalS3;
  /** Where it would be installed: from a path of usual length, Node takes more memory than from a very short one. */
  private readonly installed = join(this.folder, "node_modules", "hyperloop");
  private readonly dist = join(this.installed, "dist");
  /** The `bin` of the checkout's package.json, by which users start the command. */
  private readonly cli: string;
  private readonly core: LocalFunction;
  private readonly output = join(this.folder, "output.txt");
  private readonly answers = new Map<string, Buffer>();
  private readonly uploaded = new Set<string>();

  constructor(s3: LocalS3, { baseline, checkout = OWN_CHECKOUT }: RigOptions) {
    this.s3 = s3;
    this.baseline = baseline ?? this.compileBaseline();
    for (const path of ["package.json", "bin", "dist"]) {
      cpSync(join(checkout, path), join(this.installed, path), { recursive: true });
    }
    const { bin } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
    this.cli = join(this.installed, bin.hyperloop);
    this.bundle("peak-probe.ts", "peak-probe.cjs");
    this.bundle("core-handler.ts", "core/index.js");
    this.core = new LocalFunction({
      code: join(this.folder, "core"),
      flags: [],
      // A program that uses the library has Node's own heap sizes and allocator, and not the function's.
      environment: { NODE_OPTIONS: "", MALLOC_ARENA_MAX: "", LIBRARY: join(this.dist, "solver.js") },
    });
  }

  /** The C++ program's wall time as a whole process. NaN if there is no compiler. */
  timeBaseline(input: string, output = this.output): number {
    return this.baseline ? this.time(this.baseline, [], input, output) : Number.NaN;
  }

  /** The baseline shares nothing with the solver, so `check` accepting its routes shows that both are optimal. */
  crossCheck(input: string): void {
    if (this.baseline) {
      this.timeBaseline(input);
      this.check(input, readFileSync(this.output));
    }
    this.timeCommand(input);
    this.check(input, readFileSync(this.output));
  }

  check(input: string, output: Buffer): void {
    succeed(spawnSync(process.execPath, [this.cli, "check", input, "-"], { input: output }));
  }

  timeCommand(input: string): number {
    const elapsed = this.time(process.execPath, [this.cli, "solve"], input, this.output);
    this.compare(input, readFileSync(this.output));
    return elapsed;
  }

  async timeCore(input: string, { streams = 1 } = {}): Promise<number> {
    const { result, error } = await this.core.invoke({ input, output: this.output, streams });
    if (error) throw new Error(error);
    this.compare(input, readFileSync(this.output));
    return result as number;
  }

  /** The command's peak memory in MiB: the larger of reading the file by name and through a pipe. */
  commandPeak(input: string, node = process.execPath): number {
    const solve = ["--require", join(this.folder, "peak-probe.cjs"), this.cli, "solve"];
    const runs = [
      spawnSync(node, [...solve, input], { maxBuffer: Infinity }),
      spawnSync(node, solve, { input: readFileSync(input), maxBuffer: Infinity }),
    ];
    for (const run of runs) this.compare(input, succeed(run).stdout);
    return Math.max(...runs.map(({ stderr }) => Number(stderr)));
  }

  newFunction(environment?: Record<string, string>): LocalFunction {
    return new LocalFunction({ endpoint: this.s3.secure, code: join(this.dist, "function"), environment });
  }

  async invoke(lambda: LocalFunction, input: string): Promise<InvokeResult> {
    const keys = keysFor(basename(input), DEFAULT_PREFIXES);
    if (!this.uploaded.has(input)) await this.s3.put(keys.input, createReadStream(input));
    this.uploaded.add(input);
    const invocation = await lambda.invoke(uploadEvent(this.s3.bucket, keys.input));
    const output = await this.s3.get(keys.output);
    if (invocation.error || !output) throw new Error(invocation.error ?? `${await this.s3.get(keys.report)}`);
    this.compare(input, output);
    return invocation;
  }

  /** The output that a file has given so far, or is known to have. */
  answerOf(input: string): Buffer {
    if (!this.answers.has(input)) this.crossCheck(input);
    return this.answers.get(input) as Buffer;
  }

  expect(input: string, answer: Buffer): void {
    this.answers.set(input, answer);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.core[Symbol.asyncDispose]();
    rmSync(this.folder, { recursive: true });
  }

  /** Every front end must give the same bytes, every time. */
  private compare(input: string, output: Buffer): void {
    if (this.answers.get(input)?.equals(output) === false) throw new Error(`two different outputs for ${input}`);
    this.answers.set(input, output);
  }

  private time(program: string, args: string[], input: string, output: string): number {
    const files = [openSync(input, "r"), openSync(output, "w")];
    const started = performance.now();
    succeed(spawnSync(program, args, { stdio: [...files, "pipe"] }));
    const elapsed = performance.now() - started;
    files.forEach(closeSync);
    return elapsed;
  }

  /** Returns the bundle's path. */
  bundle(source: string, target: string): string {
    buildSync({
      entryPoints: [join(import.meta.dirname, source)],
      outfile: join(this.folder, target),
      bundle: true,
      minifySyntax: true,
      platform: "node",
    });
    return join(this.folder, target);
  }

  private compileBaseline(): string | undefined {
    const program = join(this.folder, "baseline");
    const compiler = spawnSync(process.env.CXX ?? "c++", [
      "-O2",
      "-std=c++17",
      "-o",
      program,
      join(import.meta.dirname, "baseline.cpp"),
    ]);
    if (compiler.error) return undefined;
    succeed(compiler);
    return program;
  }
}

export function succeed(run: SpawnSyncReturns<Buffer>): SpawnSyncReturns<Buffer> {
  if (run.status !== 0) throw run.error ?? new Error(`a run failed: ${run.stderr}${run.stdout ?? ""}`);
  return run;
}
