import { once } from "node:events";
import { Agent, request } from "node:http";
import { expect, it } from "vitest";
import { LocalS3 } from "../../local/s3-server.ts";

it("keeps the connection after a HEAD, whether or not the object exists, as S3 does", async () => {
  await using s3 = await LocalS3.start();
  await s3.put("present", "text");
  const agent = new Agent({ keepAlive: true });
  const answers = [];
  for (const key of ["missing", "present", "missing"]) {
    const head = request(`${s3.plain.url}/${s3.bucket}/${key}`, { method: "HEAD", agent }).end();
    const [response] = await once(head, "response");
    response.resume();
    await once(head, "close");
    answers.push([response.statusCode, head.reusedSocket]);
  }
  expect(answers).toEqual([
    [404, false],
    [200, true],
    [404, true],
  ]);
});
