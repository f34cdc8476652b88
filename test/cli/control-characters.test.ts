import { createHash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { folderWith, hyperloop } from "../support/command.ts";
import { useDeployment } from "../support/deployment.ts";
import { GARBLED, SAMPLE } from "../support/inputs.ts";
import { lambdaService } from "../support/services.ts";

const { s3, proxy, command, submit, trigger, onUpload, metadataOf } = await useDeployment();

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

describe("a message of several lines is printed as one, with no escape", () => {
  const PAGE = "<html>\r\n<body>\r\n<h1>413 Request Entity Too Large</h1>\r\n<hr>\r\n</body>\r\n</html>\r\n";

  it("for a gateway's page in place of S3's response", async () => {
    proxy.inject("PutObject", ({ response }) => response.writeHead(413).end(PAGE), { times: Infinity });
    const { stderr } = await submit(folderWith({ "a\nforged": SAMPLE }), ["a\nforged"]);
    expect(stderr).toMatch(/^a\\u000aforged: PutObject [^\\\n]* got status 413: [^\\\n]*\n1 file: [^\n]*\n$/);
  });

  it("for one in place of CloudFormation's", async () => {
    proxy.inject(undefined, ({ response }) => response.writeHead(413).end(PAGE), { key: /^$/ });
    expect((await command(["status"])).stderr).toMatch(/^hyperloop status: [^\\\n]*Deserialization[^\\\n]*\n$/);
  });

  it("for a cdk.json that is not JSON", async () => {
    const { stderr } = await command(["status"], { cwd: folderWith({ "cdk.json": '{\n"app": app\n}' }) });
    expect(stderr).toMatch(/^hyperloop status: cannot read cdk.json: [^\\\n]*\n$/);
  });
});
