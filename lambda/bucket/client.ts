import { Agent } from "node:https";
import { S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { explainFailures } from "./failure.ts";

/** A function never waits for ever. The SDK may start the socket's timer 3 s late, so a stall is noticed within 11 s. */
export const PATIENCE = { maxAttempts: 4, requestHandler: { connectionTimeout: 5_000, socketTimeout: 8_000 } };

/** Gives two minutes to a part's copy and an upload's completion, since S3 may be silent while it works on them. */
export function requestHandlerOver(httpsAgent: Agent): Pick<NodeHttpHandler, "handle" | "destroy"> {
  const usual = new NodeHttpHandler({ ...PATIENCE.requestHandler, httpsAgent });
  const slow = new NodeHttpHandler({ ...PATIENCE.requestHandler, httpsAgent, socketTimeout: 120_000 });
  const handle: NodeHttpHandler["handle"] = (request, options) => {
    const isSlow = request.headers["x-amz-copy-source"] || (request.method === "POST" && request.query?.uploadId);
    return (isSlow ? slow : usual).handle(request, options);
  };
  return { handle, destroy: (): void => usual.destroy() };
}

/** A client whose errors explain themselves. The region, credentials and endpoint come from the SDK's usual places. */
export function createClient(config: S3ClientConfig = {}): S3Client {
  const client = new S3Client({
    maxAttempts: PATIENCE.maxAttempts,
    requestHandler: requestHandlerOver(new Agent({ keepAlive: true })),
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
