import { Agent, type AgentOptions } from "node:https";
import type { Socket } from "node:net";
import { S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { explainFailures } from "./failure.ts";

export const MAX_ATTEMPTS = 4;
/** A function never waits for ever. The SDK may start the socket's timer 3 s late, so a stall is noticed within 11 s. */
const TIMEOUTS = { connectionTimeout: 5_000, socketTimeout: 8_000 };

/** Node lets that timer pass once while a write is waiting, as in a handshake. This ends such a wait within 10 s. */
class WatchfulAgent extends Agent {
  override createConnection(...args: Parameters<Agent["createConnection"]>): Socket {
    const socket = super.createConnection(...args) as Socket;
    let waitingAt: number | undefined;
    const watch = setInterval(() => {
      if (socket.writableLength > 0 && socket.bytesWritten === waitingAt) {
        socket.destroy(Object.assign(new Error("the connection stalled"), { name: "TimeoutError" }));
      }
      waitingAt = socket.writableLength > 0 ? socket.bytesWritten : undefined;
    }, 5_000).unref();
    return socket.on("close", () => clearInterval(watch));
  }
}

/** Gives two minutes to a part's copy and an upload's completion, since S3 may be silent while it works on them. */
export function newRequestHandler(options?: AgentOptions): Pick<NodeHttpHandler, "handle" | "destroy"> {
  const httpsAgent = new WatchfulAgent({ keepAlive: true, ...options });
  const usual = new NodeHttpHandler({ ...TIMEOUTS, httpsAgent });
  const slow = new NodeHttpHandler({ ...TIMEOUTS, httpsAgent, socketTimeout: 120_000 });
  const handle: NodeHttpHandler["handle"] = (request, options) => {
    const isSlow = request.headers["x-amz-copy-source"] || (request.method === "POST" && request.query?.uploadId);
    return (isSlow ? slow : usual).handle(request, options);
  };
  return { handle, destroy: (): void => usual.destroy() };
}

/** A client whose errors explain themselves. The region, credentials and endpoint come from the SDK's usual places. */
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
  explainFailures(client);
  return client;
}
