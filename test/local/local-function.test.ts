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

describe("a local function's Node, like Lambda's,", () => {
  it("has the flags of the bootstrap", async () => {
    const code = `
      import { maxHeaderSize } from "node:http";
      export const handler = async () => [typeof gc, maxHeaderSize, process.features.require_module];`;
    expect(await resultOf({ "index.mjs": code })).toEqual(["function", 81_920, false]);
  });

  it("does not take a .js file for an ES module by its syntax", async () => {
    const files = { "package.json": "{}", "index.js": "export const handler = async () => 1;" };
    await expect(resultOf(files)).rejects.toThrow("SyntaxError");
  });

  it("has no pre-shared keys", async () => {
    const code = `
      import { once } from "node:events";
      import { createServer, get } from "node:https";
      const key = { psk: Buffer.alloc(32, 1), identity: "test" };
      export async function handler() {
        const server = createServer({ pskCallback: () => key.psk }, (_, response) => response.end());
        await once(server.listen(0, "127.0.0.1"), "listening");
        const { port } = server.address();
        const request = get({ host: "127.0.0.1", port, pskCallback: () => key, checkServerIdentity() {} });
        return once(request, "response").then(() => "connected", ({ code }) => code);
      }`;
    expect(await resultOf({ "index.mjs": code })).toBe("EPROTO");
  });
});
