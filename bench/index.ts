// `npm run bench [-- [--baseline PROGRAM] FILE...]`. docs/performance.md describes the method.
import { cpus } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { FAMILIES, type FamilyName } from "../generator/families.ts";
import { LocalS3 } from "../local/s3-server.ts";
import { measureColdStart } from "./cold-start.ts";
import { generated } from "./inputs.ts";
import { measureMemory } from "./memory.ts";
import { Rig } from "./rig.ts";
import { measureScaling } from "./scaling.ts";
import { measureSpeed } from "./speed.ts";

const ATTACKS: FamilyName[] = ["knockout", "decoy", "photo-finish"];

const { values, positionals } = parseArgs({ options: { baseline: { type: "string" } }, allowPositionals: true });
const fromUser = (path: string): string => resolve(process.env.INIT_CWD ?? "", path);

await using s3 = await LocalS3.start();
await using rig = new Rig(s3, values.baseline && fromUser(values.baseline));
console.log(
  `Node ${process.version} on ${process.platform} ${process.arch}, ${cpus().length} cores, ${cpus()[0].model}`,
);

if (positionals.length > 0) {
  const files = positionals.map(fromUser);
  for (const file of files) rig.crossCheck(file);
  await measureSpeed(rig, "Your files", files);
} else {
  const names = Object.keys(FAMILIES) as FamilyName[];
  const inputs = new Map(names.map((name) => [name, generated(rig, name)]));
  const files = (attacks: boolean): string[] =>
    [...inputs].filter(([name]) => ATTACKS.includes(name) === attacks).map(([, file]) => file);

  const total = await measureSpeed(rig, "Standard families", files(false));
  await measureSpeed(rig, "Families that attack the tie-break", files(true));
  await measureMemory(rig, inputs);
  await measureScaling(rig);
  await measureColdStart(rig, files(false), total.lambda / files(false).length);
}
