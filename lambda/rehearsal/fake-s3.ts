import { once } from "node:events";
import { Agent } from "node:https";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import type { S3Client } from "@aws-sdk/client-s3";
import { requestHandlerOn } from "../bucket/client.ts";

const LOOPBACK = "127.0.0.1";

interface FakeS3Options {
  /** The body of every GetObject. */
  readonly input: Buffer;
  /** Once it aborts, every request fails at once. A job then ends by itself, and cannot go on against the real S3. */
  readonly abortSignal: AbortSignal;
}

/** Until `cleanUp` is disposed of, sends all of a client's requests to a server inside this process. */
export async function redirectToFakeS3(
  client: S3Client,
  { input, abortSignal }: FakeS3Options,
  cleanUp: DisposableStack,
): Promise<void> {
  const server = createServer((socket) => serve(socket, input));
  server.on("connection", (socket) => cleanUp.defer(() => socket.destroy()));
  cleanUp.defer(() => server.close());
  await once(server.listen(0, LOOPBACK), "listening", { signal: abortSignal });
  const address = { protocol: "https:", hostname: LOOPBACK, port: (server.address() as AddressInfo).port };

  // The requests stay `https:`, so that they warm up the code that real ones use, but they travel over a plain socket.
  // A TLS server would need a private key in the bundle, or a pre-shared key, which Lambda's Node is built without.
  const agent = new Agent({ keepAlive: true });
  agent.createConnection = (): Socket => connect(address.port, LOOPBACK).setNoDelay();
  const fakeHandler = requestHandlerOn(agent);
  cleanUp.defer(fakeHandler.destroy);

  const realHandler = client.config.requestHandler;
  cleanUp.defer(() => {
    client.config.requestHandler = realHandler;
  });
  const handle: typeof fakeHandler.handle = (request) =>
    fakeHandler.handle(Object.assign(request, address), { abortSignal });
  client.config.requestHandler = { handle };
}

/** Just enough of S3 for a job: the input and the output exist with matching ETags, and the report does not. */
function serve(socket: Socket, input: Buffer): void {
  socket.setNoDelay();
  // The client resets the connection when the rehearsal times out.
  socket.on("error", () => {});
  socket.on("data", (data) => {
    const requestLine = /^(?<method>\w+) \S*\/(?<folder>\w+)\/rehearsal/.exec(`${data}`)?.groups;
    // Anything else is part of a request's body.
    if (!requestLine) return;
    const status = requestLine.folder === "errors" ? 404 : 200;
    const body = requestLine.method === "GET" ? input : "";
    const date = new Date().toUTCString();
    socket.write(`HTTP/1.1 ${status} \r\nDate: ${date}\r\nLast-Modified: ${date}\r\n`);
    socket.write(`ETag: "0"\r\nx-amz-meta-input-etag: 0\r\nContent-Length: ${body.length}\r\n\r\n`);
    socket.write(body);
  });
}
