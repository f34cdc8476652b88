import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { Agent } from "node:https";
import type { AddressInfo, Socket } from "node:net";
import { createServer } from "node:tls";
import type { S3Client } from "@aws-sdk/client-s3";
import { requestHandlerOver } from "../bucket/client.ts";

/** Until it is disposed of, a client talks only to a server in this process, and the logs go nowhere. */
export async function divert(client: S3Client, input: Buffer): Promise<Disposable> {
  // A shared key gives TLS with no certificate.
  const key = { psk: randomBytes(32), identity: "rehearsal" };
  const server = createServer({ pskCallback: () => key.psk }, (socket) => answer(socket, input));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const place = { protocol: "https:", hostname: "127.0.0.1", port: (server.address() as AddressInfo).port };
  const trust = { pskCallback: (): typeof key => key, checkServerIdentity: (): undefined => undefined };
  const stage = requestHandlerOver(new Agent({ keepAlive: true, ...trust }));

  const stack = new DisposableStack();
  stack.defer(() => server.close());
  stack.defer(stage.destroy);
  const replace = <T, K extends keyof T>(owner: T, name: K, value: T[K]): void => {
    stack.adopt(owner[name], (original) => (owner[name] = original));
    owner[name] = value;
  };
  replace(client.config, "requestHandler", { handle: (request) => stage.handle(Object.assign(request, place)) });
  for (const stream of [process.stdout, process.stderr]) replace(stream, "write", () => true);
  return stack;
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
