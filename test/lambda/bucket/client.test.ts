import { randomBytes } from "node:crypto";
import { createServer as createTcpServer } from "node:net";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { createServer } from "node:tls";
import { CompleteMultipartUploadCommand, HeadObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { describe, expect, it } from "vitest";
import { createClient, newRequestHandler } from "../../../lambda/bucket/client.ts";
import { listen, localClientConfig } from "../../../local/s3-server.ts";

const key = { psk: randomBytes(32), identity: "test" };
const at = { Bucket: "bucket", Key: "key" };
const STALLED = { name: "TimeoutError", message: expect.stringContaining("the connection stalled") };

const tlsServer = (onSocket) =>
  createServer({ pskCallback: () => key.psk }, (socket) => onSocket(socket.on("error", () => {})));

async function sendTo(server, command) {
  const sockets = [];
  const requestHandler = newRequestHandler({ pskCallback: () => key, checkServerIdentity: () => undefined });
  const url = `https://${await listen(server.on("connection", (socket) => sockets.push(socket)))}`;
  try {
    return await createClient({ ...localClientConfig(url), requestHandler, maxAttempts: 1 }).send(command);
  } finally {
    for (const socket of sockets) socket.destroy();
    server.close();
  }
}

/** More than the sockets' buffers hold, in blocks as a part is. */
function largeUpload() {
  const blocks = new Array(1_024).fill(Buffer.alloc(2 ** 16));
  return new PutObjectCommand({ ...at, Body: Readable.from(blocks), ContentLength: 2 ** 26 });
}

// The SDK's own timeout has another message, and would come after 19 s.
describe.concurrent("a connection", () => {
  it.each([
    ["a usual request", new HeadObjectCommand(at)],
    ["a completion, which may be slow", new CompleteMultipartUploadCommand({ ...at, UploadId: "id" })],
  ])("whose handshake stalls is given up, for %s", async (_, command) => {
    await expect(sendTo(createTcpServer(), command)).rejects.toMatchObject(STALLED);
  });

  it("that takes no more of an upload is given up", async () => {
    await expect(
      sendTo(
        tlsServer((socket) => socket.pause()),
        largeUpload(),
      ),
    ).rejects.toMatchObject(STALLED);
  });

  it("that takes an upload slowly is kept", async () => {
    const slowly = async (socket) => {
      let received = 0;
      for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
        if ((received + chunk.length) >> 22 > received >> 22) await sleep(750);
        received += chunk.length;
        if (received > 2 ** 26) socket.write('HTTP/1.1 200 OK\r\nETag: "0"\r\nContent-Length: 0\r\n\r\n');
      }
    };
    const server = tlsServer((socket) => slowly(socket).catch(() => {}));
    expect((await sendTo(server, largeUpload())).ETag).toBe('"0"');
  });
});
