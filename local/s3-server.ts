import { once } from "node:events";
import { createServer as createHttpServer, type RequestListener, type Server, type ServerResponse } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import type { AddressInfo, Server as NetServer } from "node:net";
import { Readable } from "node:stream";
import { CreateBucketCommand, GetObjectCommand, type S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import { buildApp } from "fauxqs";
import { generate } from "selfsigned";
import { createClient } from "../lambda/bucket/client.ts";
import { ignoreNotFound } from "../lambda/bucket/errors.ts";

const LOOPBACK = "127.0.0.1";
/** A larger response body is streamed, and not sent in one write. */
const LARGEST_WRITE = 2 ** 24;

/** The tag of an IP address among a certificate's alternative names. */
const IP_ADDRESS = 7;

export interface Endpoint {
  readonly url: string;
  /** The certificate to trust, in PEM, if the URL is https. */
  readonly certificate?: string;
}

/** An S3-protocol server on loopback, with one bucket, in this process's memory. */
export class LocalS3 implements AsyncDisposable {
  readonly bucket = "hyperloop-local";
  readonly plain: Endpoint;
  /** The same bucket over TLS, which costs a client the time and memory that real S3 would. */
  readonly secure: Endpoint;
  readonly client: S3Client;
  private readonly servers: Server[];

  private constructor(servers: Server[], plain: Endpoint, secure: Endpoint) {
    this.servers = servers;
    this.plain = plain;
    this.secure = secure;
    // With no time limit, since putting a huge object together stalls the server that shares this process.
    this.client = createClient({ ...localClientConfig(plain.url), requestHandler: {} });
  }

  static async start(): Promise<LocalS3> {
    // fauxqs's own start function would listen on every interface.
    const app = buildApp({ logger: false });
    honourIfMatchOnDelete(app);
    await app.ready();
    const { key, cert } = await loopbackCertificate();
    const listener: RequestListener = (request, response) =>
      app.routing(request, streamingLargeBodies(withChunkedHeadErrors(response)));
    const http = createHttpServer(listener);
    const https = createHttpsServer({ key, cert }, listener);
    const s3 = new LocalS3(
      [http, https],
      { url: `http://${await listen(http)}` },
      { url: `https://${await listen(https)}`, certificate: cert },
    );
    await s3.client.send(new CreateBucketCommand({ Bucket: s3.bucket }));
    return s3;
  }

  /** Uploads in parts where the body is large, as the AWS CLI does, and resolves to the ETag without quotes. */
  async put(key: string, body: Readable | Uint8Array | string, metadata?: Record<string, string>): Promise<string> {
    const params = { Bucket: this.bucket, Key: key, Body: body, Metadata: metadata };
    const { ETag = "" } = await new Upload({ client: this.client, params }).done();
    return ETag.replaceAll('"', "");
  }

  async get(key: string): Promise<Buffer | undefined> {
    const response = await ignoreNotFound(this.client.send(new GetObjectCommand({ Bucket: this.bucket, Key: key })));
    return response?.Body && Buffer.from(await response.Body.transformToByteArray());
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.client.destroy();
    await Promise.all(this.servers.map(stop));
  }
}

/** fauxqs checks the conditions of a write, but ignores that of a delete. */
function honourIfMatchOnDelete(app: ReturnType<typeof buildApp>): void {
  app.addHook("preHandler", async ({ method, params, headers }, reply) => {
    if (method !== "DELETE" || headers["if-match"] === undefined) return;
    const { bucket, "*": key } = params as Record<string, string>;
    // With its slashes encoded, a key that has ".." in it is not taken for a path.
    const url = `/${bucket}/${encodeURIComponent(key)}`;
    const { etag } = (await app.inject({ method: "HEAD", url })).headers;
    if (etag === headers["if-match"]) return;
    const [status, code] = etag === undefined ? [404, "NoSuchKey"] : [412, "PreconditionFailed"];
    await reply.status(status).type("application/xml").send(`<Error><Code>${code}</Code></Error>`);
  });
}

/** S3 marks an error response to a HEAD as chunked. With neither that nor a length, Node would drop the connection. */
function withChunkedHeadErrors(response: ServerResponse): ServerResponse {
  const { writeHead } = response;
  response.writeHead = (status: number, ...rest: unknown[]): ServerResponse => {
    if (response.req.method === "HEAD" && status >= 400) response.setHeader("transfer-encoding", "chunked");
    return Reflect.apply(writeHead, response, [status, ...rest]);
  };
  return response;
}

/** fauxqs sends an object in one write. Node would encrypt all of it before it sent a byte, and fail at 2 GiB. */
function streamingLargeBodies(response: ServerResponse): ServerResponse {
  const { end } = response;
  response.end = (...args: unknown[]): ServerResponse => {
    const [body] = args;
    if (!(body instanceof Buffer) || body.length <= LARGEST_WRITE) return Reflect.apply(end, response, args);
    return Readable.from(piecesOf(body), { objectMode: false }).pipe(response);
  };
  return response;
}

function* piecesOf(body: Buffer): Generator<Buffer> {
  for (let start = 0; start < body.length; start += 2 ** 20) yield body.subarray(start, start + 2 ** 20);
}

export function localClientConfig(endpoint: string): S3ClientConfig {
  return {
    endpoint,
    region: "us-east-1",
    credentials: { accessKeyId: "local", secretAccessKey: "local" },
    defaultsMode: "standard",
  };
}

/** A new self-signed certificate for a TLS server on loopback, and its private key, both in PEM. */
export async function loopbackCertificate(): Promise<{ key: string; cert: string }> {
  const { private: key, cert } = await generate([{ name: "commonName", value: LOOPBACK }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames: [{ type: IP_ADDRESS, ip: LOOPBACK }] }],
  });
  return { key, cert };
}

/** Listens on a free loopback port, and resolves to "host:port". */
export async function listen(server: NetServer): Promise<string> {
  await once(server.listen(0, LOOPBACK), "listening");
  return `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}

export async function stop(server: Server): Promise<void> {
  const closed = once(server.close(), "close");
  server.closeAllConnections();
  await closed;
}
