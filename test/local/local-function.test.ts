import { describe, expect, it } from "vitest";
import { LocalFunction } from "../../local/local-function.ts";
import { folderWith } from "../support/command.ts";

async function resultOf(files) {
  await using lambda = new LocalFunction({ code: folderWith(files) });
  return (await lambda.invoke({})).result;
}

describe("a local function, like aws-lambda-ric,", () => {
  const files = {
    "index.js": 'Object.assign(module.exports, { handler: async () => "js" });',
    "index.mjs": 'export const handler = async () => "mjs";',
    "index.cjs": 'exports.handler = async () => "cjs";',
  };

  it.each([0, 1, 2])("looks for .js, .mjs and .cjs in turn, with the first %i missing", async (missing) => {
    const present = Object.fromEntries(Object.entries(files).slice(missing));
    expect(await resultOf(present)).toBe(["js", "mjs", "cjs"][missing]);
  });

  it("ends loading when the import resolves, and waits for no other promise", async () => {
    const code = `
      const order = [];
      const { send } = process;
      process.send = (reply) => order.push("reply") && send.call(process, reply);
      await new Promise(setImmediate).then(() => order.push("awaited"));
      new Promise(setImmediate).then(() => order.push("set off"));
      export const handler = () => new Promise(setImmediate).then(() => order.slice());`;
    expect(await resultOf({ "index.mjs": code })).toEqual(["awaited", "reply", "set off"]);
  });
});
