import { buffer } from "node:stream/consumers";
import { checkServerIdentity, type PeerCertificate } from "node:tls";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { HttpProxyAgent } from "http-proxy-agent";
import { HttpsProxyAgent } from "https-proxy-agent";
import { proxyFor } from "./proxy.ts";
import type { Settings } from "./settings.ts";

const SILENCE_MS = 60_000;
/** A relay may take in a whole part at once, and then say nothing while it passes that on. */
const UPLOAD_SILENCE_MS = 300_000;

type Handle = NodeHttpHandler["handle"];

/** Carries the requests of every AWS client as the AWS CLI would: through its proxies, trusting its certificates. */
export class Network {
  private readonly handlers = new Map<string, NodeHttpHandler>();
  private readonly settings: Settings;
  private readonly stopped: AbortSignal;

  constructor(stopped: AbortSignal, settings: Settings) {
    this.settings = settings;
    this.stopped = stopped;
  }

  async handle(...[request, options]: Parameters<Handle>): ReturnType<Handle> {
    const { protocol, hostname, port, method, query } = request;
    const origin = new URL(`${protocol}//${hostname}${port ? `:${port}` : ""}`);
    const socketTimeout = method === "PUT" ? UPLOAD_SILENCE_MS : SILENCE_MS;
    const key = `${origin} ${socketTimeout}`;
    const handler = this.handlers.get(key) ?? this.newHandler(origin, socketTimeout);
    this.handlers.set(key, handler);
    // Bun 1.3 waits for ever on a stream of over 1 MiB.
    if (process.versions.bun && request.body?.pipe) request.body = await buffer(request.body);
    // A stopped run must still learn the id of an upload that it has begun, and remove that upload.
    const outlivesStop = method === "DELETE" || "uploads" in query;
    return handler.handle(request, { ...options, abortSignal: outlivesStop ? undefined : this.stopped });
  }

  private newHandler(origin: URL, socketTimeout: number): NodeHttpHandler {
    const timeouts = { connectionTimeout: SILENCE_MS, socketTimeout };
    const { ca, proxy = proxyFor(origin, process.env) } = this.settings;
    const options = { keepAlive: true, maxSockets: Infinity, ca };
    if (!proxy) return new NodeHttpHandler({ ...timeouts, httpAgent: options, httpsAgent: options });

    const httpsAgent = new HttpsProxyAgent(proxy, options);
    // The options above are for the proxy, and these for the server. The agent would forget a host that is an address.
    Object.assign(httpsAgent.options, {
      ca,
      checkServerIdentity: (_: string, certificate: PeerCertificate) =>
        checkServerIdentity(origin.hostname.replace(/^\[|\]$/g, ""), certificate),
    });
    return new NodeHttpHandler({ ...timeouts, httpAgent: new HttpProxyAgent(proxy, options), httpsAgent });
  }
}
