import { buffer } from "node:stream/consumers";
import { checkServerIdentity, type PeerCertificate } from "node:tls";
import type { HttpRequest } from "@smithy/core/protocols";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { HttpProxyAgent } from "http-proxy-agent";
import { HttpsProxyAgent } from "https-proxy-agent";
import { proxyFor } from "./proxy.ts";
import type { AwsSettings } from "./settings.ts";

/** For how long a connection may be silent. */
const IDLE_TIMEOUT_MS = 60_000;
/** The same for an upload: a proxy may take in a whole part at once, and then be silent while it passes that on. */
const UPLOAD_IDLE_TIMEOUT_MS = 300_000;

type Handle = NodeHttpHandler["handle"];

/** The HTTP handler of every AWS client of a run. It uses the proxies and the certificates that the AWS CLI would. */
export class Network {
  /** One for each pair of origin and idle timeout. */
  private readonly handlers = new Map<string, NodeHttpHandler>();
  private readonly settings: AwsSettings;
  private readonly stopped: AbortSignal;
  /** For how long a synchronous invocation may be silent, as it is while the function runs. */
  private readonly invocationTimeoutMs: number;

  constructor(stopped: AbortSignal, settings: AwsSettings, invocationTimeoutMs: number) {
    this.settings = settings;
    this.stopped = stopped;
    this.invocationTimeoutMs = invocationTimeoutMs;
  }

  async handle(request: HttpRequest, options?: Parameters<Handle>[1]): ReturnType<Handle> {
    // Bun 1.3 waits for ever on a stream of over 1 MiB.
    if (process.versions.bun && request.body?.pipe) request.body = await buffer(request.body);
    const abortSignal = isNeededForCleanUp(request) ? undefined : this.stopped;
    return this.handlerFor(request).handle(request, { ...options, abortSignal });
  }

  private handlerFor(request: HttpRequest): NodeHttpHandler {
    const { protocol, hostname, port } = request;
    const origin = new URL(`${protocol}//${hostname}${port ? `:${port}` : ""}`);
    const socketTimeout = this.idleTimeoutFor(request);
    const key = `${origin} ${socketTimeout}`;
    const handler = this.handlers.get(key) ?? this.newHandler(origin, socketTimeout);
    this.handlers.set(key, handler);
    return handler;
  }

  private idleTimeoutFor({ method, headers }: HttpRequest): number {
    if (headers["x-amz-invocation-type"] === "RequestResponse") return this.invocationTimeoutMs;
    return method === "PUT" ? UPLOAD_IDLE_TIMEOUT_MS : IDLE_TIMEOUT_MS;
  }

  private newHandler(origin: URL, socketTimeout: number): NodeHttpHandler {
    const timeouts = { connectionTimeout: IDLE_TIMEOUT_MS, socketTimeout };
    const { ca } = this.settings;
    const agentOptions = { keepAlive: true, maxSockets: Infinity, ca };
    const proxy = this.settings.proxy ?? proxyFor(origin, process.env);
    if (!proxy) return new NodeHttpHandler({ ...timeouts, httpAgent: agentOptions, httpsAgent: agentOptions });

    // The constructor's options are for the connection to the proxy, and `.options` for the one to the server.
    const httpsAgent = new HttpsProxyAgent(proxy, agentOptions);
    const serverName = origin.hostname.replace(/^\[|\]$/g, "");
    Object.assign(httpsAgent.options, {
      ca,
      // For a server that is given by its IP address, the agent would check the certificate against another name.
      checkServerIdentity: (_: string, certificate: PeerCertificate) => checkServerIdentity(serverName, certificate),
    });
    return new NodeHttpHandler({ ...timeouts, httpAgent: new HttpProxyAgent(proxy, agentOptions), httpsAgent });
  }
}

/** A stopped run must still learn the id of a multipart upload that it is creating, and then abort that upload. */
function isNeededForCleanUp({ method, query }: HttpRequest): boolean {
  const createsUpload = "uploads" in query;
  const abortsUpload = method === "DELETE";
  return createsUpload || abortsUpload;
}
