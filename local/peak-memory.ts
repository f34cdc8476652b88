// An `import` of node:fs would also load its streams and promises, and add to the memory that is measured.
const { existsSync, readFileSync } = process.getBuiltinModule("node:fs");

/** This process's peak resident memory. On Linux, `maxRSS` would include the peak of the process that forked it. */
export function peakMiB(): number {
  return procStatusMiB("self", "VmHWM") ?? process.resourceUsage().maxRSS / 1024;
}

/** One of a process's memory figures in /proc. Undefined except on Linux. */
export function procStatusMiB(pid: number | "self", field: "VmHWM" | "RssFile"): number | undefined {
  const path = `/proc/${pid}/status`;
  const kib = existsSync(path) ? readFileSync(path, "latin1").match(`${field}:\\s*(\\d+)`)?.[1] : undefined;
  return kib === undefined ? undefined : Number(kib) / 1024;
}
