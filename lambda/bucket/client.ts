import { Agent, type AgentOptions } from "node:https";
import type { Socket } from "node:net";
import { S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";
import type { HttpRequest } from "@smithy/core/protocols";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { addErrorDetails } from "./errors.ts";

export const MAX_ATTEMPTS = 4;

/** The SDK has no timeouts by default. It may start the socket's timer 3 s late, so a stall is noticed within 11 s. */
const TIMEOUTS = { connectionTimeout: 5_000, socketTimeout: 8_000 };
/** S3 may stay silent while it copies a part or completes a multipart upload. */
const SLOW_SOCKET_TIMEOUT_MS = 120_000;
const STALL_CHECK_MS = 5_000;

/**
 * Destroys a socket whose pending write has not advanced between two checks, and so within 10 s. Node's own socket
 * timeout would take twice its time for that, since it ignores the first expiry during a write or a TLS handshake.
 */
class StallDetectingAgent extends Agent {
  override createConnection(...args: Parameters<Agent["createConnection"]>): Socket {
    const socket = super.createConnection(...args) as Socket;
    let wasWriting = false;
    let lastBytesWritten = 0;
    const timer = setInterval(() => {
      const isWriting = socket.writableLength > 0;
      if (isWriting && wasWriting && socket.bytesWritten === lastBytesWritten) {
        // The SDK retries an error of this name.
        socket.destroy(Object.assign(new Error("the connection stalled"), { name: "TimeoutError" }));
      }
      wasWriting = isWriting;
      lastBytesWritten = socket.bytesWritten;
    }, STALL_CHECK_MS).unref();
    return socket.on("close", () => clearInterval(timer));
  }
}

type RequestHandler = Pick<NodeHttpHandler, "handle" | "destroy">;

/** An HTTP handler for the SDK that never waits for ever. */
export function newRequestHandler(agentOptions?: AgentOptions): RequestHandler {
  return requestHandlerOn(new StallDetectingAgent({ keepAlive: true, ...agentOptions }));
}

export function requestHandlerOn(httpsAgent: Agent): RequestHandler {
  const usual = new NodeHttpHandler({ ...TIMEOUTS, httpsAgent });
  const slow = new NodeHttpHandler({ ...TIMEOUTS, httpsAgent, socketTimeout: SLOW_SOCKET_TIMEOUT_MS });
  const handle: NodeHttpHandler["handle"] = (request, options) =>
    (mayBeSlow(request) ? slow : usual).handle(request, options);
  // The two handlers share one agent, so destroying either closes every socket.
  return { handle, destroy: (): void => usual.destroy() };
}

function mayBeSlow({ method, headers, query }: HttpRequest): boolean {
  const copiesPart = headers["x-amz-copy-source"] !== undefined;
  const completesUpload = method === "POST" && query?.uploadId !== undefined;
  return copiesPart || completesUpload;
}

/** An S3 client with timeouts and detailed errors. By default its region, credentials and endpoint are the SDK's. */
export function createClient(config: S3ClientConfig = {}): S3Client {
  const client = new S3Client({
    maxAttempts: MAX_ATTEMPTS,
    requestHandler: newRequestHandler(),
    // TLS guards downloads, and the signed SHA-256 of the body guards uploads. The SDK would work out
    // CRC64NVME, the AWS CLI's checksum, in JavaScript, and cannot check a resumed download at all.
    responseChecksumValidation: "WHEN_REQUIRED",
    requestChecksumCalculation: "WHEN_REQUIRED",
    // "Expect: 100-continue" would open a new TLS connection for every part.
    expectContinueHeader: false,
    ...config,
  });
  addErrorDetails(client);
  return client;
}
