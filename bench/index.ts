// `npm run bench [-- [--only PART] [--node PROGRAM] [--baseline PROGRAM] [--against CHECKOUT] FILE...]`.
// docs/performance.md describes the method.
import { cpus } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { FAMILIES, type FamilyName } from "../generator/families.ts";
import { STATEMENT } from "../lambda/core/model/limits.ts";
import { replaceUserSettings } from "../local/environment.ts";
import { LocalS3 } from "../local/s3-server.ts";
import { measureColdStart } from "./cold-start.ts";
import { compareBuilds } from "./compare.ts";
import { measureFanOut } from "./fan-out.ts";
import { measureCommandMemory, measureSpacing } from "./forms.ts";
import { generated, inRouteOrder, longestRoutes, oversizedGrid, repeated } from "./inputs.ts";
import { measureIdle, measureSmallCalls } from "./library.ts";
import { measureFunctionMemory } from "./memory.ts";
import { Rig } from "./rig.ts";
import { measureScaling } from "./scaling.ts";
import { measureSlowLoading } from "./slow-loading.ts";
import { measureSpeed } from "./speed.ts";

const ATTACKS: FamilyName[] = ["knockout", "decoy", "photo-finish", "braid"];

const LIST = { type: "string", multiple: true } as const;
const options = {
  baseline: { type: "string" },
  against: { type: "string" },
  only: LIST,
  node: LIST,
} as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const fromUser = (path: string): string => resolve(process.env.INIT_CWD ?? "", path);

replaceUserSettings();
await using s3 = await LocalS3.start();
await using rig = new Rig(s3, { baseline: values.baseline && fromUser(values.baseline) });
console.log(
  `Node ${process.version} on ${process.platform} ${process.arch}, ${cpus().length} cores, ${cpus()[0].model}`,
);

if (positionals.length > 0) {
  const files = positionals.map(fromUser);
  for (const file of files) rig.crossCheck(file);
  await measureSpeed(rig, "Your files", files);
} else {
  const paths = new Map<FamilyName, string>();
  const fileOf = (name: FamilyName): string =>
    paths.get(name) ?? (paths.set(name, generated(rig, name)).get(name) as string);
  const standard = (Object.keys(FAMILIES) as FamilyName[]).filter((name) => !ATTACKS.includes(name));

  const parts: Record<string, () => unknown> = {
    speed: async () => {
      const total = await measureSpeed(rig, "Standard families", standard.map(fileOf));
      await measureSpeed(rig, "Families that attack the tie-break", ATTACKS.map(fileOf));
      await measureSpeed(rig, "Cities in route order", [repeated(rig, inRouteOrder(rig, 1), 3)]);
      await measureColdStart(rig, {
        standard: standard.map(fileOf),
        adversarial: ATTACKS.map(fileOf),
        warmCpuMs: total.lambda / standard.length,
      });
      measureSpacing(rig, standard.map(fileOf));
    },
    library: () => {
      measureSmallCalls(rig);
      const singleCases = standard.map((family) => generated(rig, family, { cities: STATEMENT.cities, cases: 1 }));
      const oversizedRandom = generated(rig, "random", { cities: STATEMENT.cities + 1, cases: 1 });
      measureIdle(rig, [...standard.map(fileOf), ...singleCases, oversizedGrid(rig), oversizedRandom]);
    },
    loading: () => measureSlowLoading(rig),
    memory: () => measureFunctionMemory(rig, fileOf("ladder")),
    command: () => measureCommandMemory(rig, [process.execPath, ...(values.node ?? []).map(fromUser)]),
    scaling: () => measureScaling(rig),
    "fan-out": () => measureFanOut(rig, [fileOf("random"), fileOf("ladder"), longestRoutes(rig)]),
  };
  if (values.against) {
    const checkout = fromUser(values.against);
    await using other = new Rig(s3, { baseline: rig.baseline, checkout });
    await compareBuilds(rig, other, {
      only: values.only,
      standard: standard.map(fileOf),
      adversarial: ATTACKS.map(fileOf),
      ladder: fileOf("ladder"),
    });
  } else {
    for (const part of values.only ?? Object.keys(parts)) await parts[part]();
  }
}
