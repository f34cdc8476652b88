import { once } from "node:events";
import { Agent, request } from "node:http";
import {
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectCommand,
  PutObjectCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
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

const PRECONDITION_FAILED = { name: "PreconditionFailed", $metadata: { httpStatusCode: 412 } };

it.each([
  ["a put", (client, object) => client.send(new PutObjectCommand({ ...object, IfNoneMatch: "*" }))],
  [
    "a completion",
    async (client, { Body, ...location }) => {
      const { UploadId } = await client.send(new CreateMultipartUploadCommand(location));
      const { ETag } = await client.send(new UploadPartCommand({ ...location, UploadId, PartNumber: 1, Body }));
      const upload = { ...location, UploadId, MultipartUpload: { Parts: [{ PartNumber: 1, ETag }] } };
      return client.send(new CompleteMultipartUploadCommand({ ...upload, IfNoneMatch: "*" }));
    },
  ],
])("takes %s with If-None-Match only where the key is free, as S3 does", async (_, write) => {
  await using s3 = await LocalS3.start();
  const location = { Bucket: s3.bucket, Key: "key" };
  await write(s3.client, { ...location, Body: "first" });
  await expect(write(s3.client, { ...location, Body: "second" })).rejects.toMatchObject(PRECONDITION_FAILED);
  expect(`${await s3.get("key")}`).toBe("first");
});

it.each(["key", "a/../b é+"])("deletes %j with If-Match only if it has that ETag, as S3 does", async (Key) => {
  await using s3 = await LocalS3.start();
  const remove = (etag) => s3.client.send(new DeleteObjectCommand({ Bucket: s3.bucket, Key, IfMatch: `"${etag}"` }));
  const [first, second] = [await s3.put(Key, "first"), await s3.put(Key, "second")];
  await expect(remove(first)).rejects.toMatchObject(PRECONDITION_FAILED);
  expect(`${await s3.get(Key)}`).toBe("second");
  await remove(second);
  await expect(remove(second)).rejects.toMatchObject({ name: "NoSuchKey" });
});
