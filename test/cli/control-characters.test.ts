import { createHash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { folderWith, hyperloop } from "../support/command.ts";
import { useDeployment } from "../support/deployment.ts";
import { GARBLED, SAMPLE } from "../support/inputs.ts";
import { lambdaService } from "../support/services.ts";

const { s3, command, submit, trigger, onUpload, metadataOf } = await useDeployment();

const CONTROLS = "\x1b\x7f\x80\x9b\x9f";
const ESCAPED = "\\u001b\\u007f\\u0080\\u009b\\u009f";

/** Writes a report with control characters for an upload of GARBLED. */
async function refuse(key) {
  const report = JSON.stringify({ version: 1, code: `CODE${CONTROLS}`, message: `text${CONTROLS}\nforged` });
  const stamp = { ...(await metadataOf(key)), "input-etag": createHash("md5").update(GARBLED).digest("hex") };
  await s3.put(`${key.replace("input/", "errors/")}.json`, report, stamp);
}

function expectEscaped({ stdout, stderr }, ...texts) {
  expect(`${stdout}${stderr}`).not.toMatch(/(?!\n)\p{Cc}|^forged/mu);
  for (const text of texts) expect(`${stdout}${stderr}`).toContain(`${text}${ESCAPED}`);
}

describe("no control character from a name or a report is printed", () => {
  it("by status or retry, and JSON still gives the name", async () => {
    await s3.put(`input/name${CONTROLS}`, GARBLED);
    await refuse(`input/name${CONTROLS}`);
    expectEscaped(await command(["status", "--bucket", s3.bucket]), "name", "CODE");

    const json = await command(["status", "--bucket", s3.bucket, "--json"]);
    expectEscaped(json, "name", "CODE", "text");
    expect(JSON.parse(json.stdout).name).toBe(`name${CONTROLS}`);

    const retry = ["retry", "--bucket", s3.bucket, "--refused", "--function", "solver"];
    expectEscaped(await command(retry, { env: (await lambdaService("solver")).env }), "name");
  });

  it.each([[[]], [["--out", "out"]]])("by submit with %j", async (args) => {
    const cwd = folderWith({ [`in/good${CONTROLS}`]: SAMPLE, [`in/bad${CONTROLS}`]: GARBLED });
    onUpload((key) => (key.includes("good") ? trigger(key) : refuse(key)));
    expectEscaped(await submit(cwd, ["in", ...args]), "good", "bad", "CODE", "text");
  });

  it.each([[["solve"]], [["submit"]], [[]]])("in the error of %j for a file that is missing", async (words) => {
    expectEscaped(await hyperloop([...words, `./name${CONTROLS}\nforged`]), "name");
  });
});
