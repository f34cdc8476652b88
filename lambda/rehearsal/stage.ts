import { randomBytes } from "node:crypto";
import { once } from "node:events";
import type { AddressInfo, Socket } from "node:net";
import { createServer } from "node:tls";
import type { S3Client } from "@aws-sdk/client-s3";
import { newRequestHandler } from "../bucket/client.ts";

/**
 * Until `stack` is disposed of, a client talks only to a server in this process. After `limitMs` its every request
 * fails at once, so a job ends by itself, and none is left to go on against the real S3.
 */
export async function divert(client: S3Client, input: Buffer, limitMs: number, stack: DisposableStack): Promise<void> {
  const cutOff = new AbortController();
  const abortSignal = cutOff.signal;
  stack.use(setTimeout(() => cutOff.abort(), limitMs));

  // A shared key gives TLS with no certificate.
  const key = { psk: randomBytes(32), identity: "rehearsal" };
  const server = createServer({ pskCallback: () => key.psk }, (socket) => answer(socket, input));
  server.on("connection", (socket) => stack.defer(() => socket.destroy()));
  stack.defer(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening", { signal: abortSignal });
  const place = { protocol: "https:", hostname: "127.0.0.1", port: (server.address() as AddressInfo).port };
  const trust = { pskCallback: (): typeof key => key, checkServerIdentity: (): undefined => undefined };
  const stage = newRequestHandler(trust);
  stack.defer(stage.destroy);

  stack.adopt(client.config.requestHandler, (real) => (client.config.requestHandler = real));
  const handle: typeof stage.handle = (request) => stage.handle(Object.assign(request, place), { abortSignal });
  client.config.requestHandler = { handle };
}

/** Just enough of S3: every object but a report exists, and belongs to one upload. */
function answer(socket: Socket, input: Buffer): void {
  socket.setNoDelay().on("error", () => {});
  socket.on("data", (request) => {
    const [, method, folder] = /^(\w+) \S*\/(\w+)\/rehearsal/.exec(`${request}`) ?? [];
    if (!method) return;
    const body = method === "GET" ? input : "";
    const date = new Date().toUTCString();
    socket.write(`HTTP/1.1 ${folder === "errors" ? 404 : 200} \r\nDate: ${date}\r\nLast-Modified: ${date}\r\n`);
    socket.write(`ETag: "0"\r\nx-amz-meta-input-etag: 0\r\nContent-Length: ${body.length}\r\n\r\n`);
    socket.write(body);
  });
}
