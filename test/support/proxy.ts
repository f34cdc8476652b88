import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { listen, stop } from "../../local/s3-server.ts";

function operationOf(method, query, headers) {
  if (headers["x-amz-copy-source"]) return "UploadPartCopy";
  if (query.has("uploads")) return "CreateMultipartUpload";
  if (query.has("uploadId"))
    return { PUT: "UploadPart", POST: "CompleteMultipartUpload", DELETE: "AbortMultipartUpload" }[method];
  return { GET: "GetObject", HEAD: "HeadObject", PUT: "PutObject", DELETE: "DeleteObject" }[method];
}

class ForwardingFailed extends Error {}

/** Stands before an S3 server, records each request, and answers those that a rule matches with a fault. */
export async function startProxy(target) {
  const rules = [];
  const proxy = {
    requests: [],
    mostAtOnce: 0,
    /** How many requests have not been answered in full, or dropped by the client. */
    open: 0,
    inject: (operation, fault, { times = 1, key = /./ } = {}) => rules.push({ operation, fault, times, key }),
    operations: () => proxy.requests.map(({ operation }) => operation),
    /** Called with each request that the server has answered. */
    onAnswered: () => {},
    reset() {
      rules.length = 0;
      proxy.requests.length = 0;
    },
    [Symbol.asyncDispose]: () => stop(server),
  };

  const server = createServer(async (incoming, response) => {
    proxy.mostAtOnce = Math.max(proxy.mostAtOnce, ++proxy.open);
    response.on("close", () => proxy.open--);
    const [path, query] = incoming.url.split("?");
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const { method, headers, url } = incoming;
    const key = decodeURIComponent(path.split("/").slice(2).join("/"));
    const seen = { operation: operationOf(method, new URLSearchParams(query), headers), key, headers, body };
    proxy.requests.push(seen);

    const forward = () =>
      new Promise((resolve, reject) => {
        const options = { method, headers, path: url };
        const fail = (cause) => reject(new ForwardingFailed("forwarding failed", { cause }));
        const onAnswer = (answer) =>
          buffer(answer).then((body) => resolve({ status: answer.statusCode, headers: answer.headers, body }), fail);
        request(target, options, onAnswer).on("error", fail).end(body);
      });
    const rule = rules.find((rule) => rule.times > 0 && rule.operation === seen.operation && rule.key.test(key));
    if (rule) rule.times--;
    try {
      await (rule?.fault ?? pass)({ forward, response, headers });
    } catch (error) {
      if (!(error instanceof ForwardingFailed)) throw error;
      // As a real proxy does, so that the client tries again.
      response.destroy();
      return;
    }
    proxy.onAnswered(seen);
  });
  proxy.url = `http://${await listen(server)}`;
  return proxy;
}

async function pass({ forward, response }) {
  const { status, headers, body } = await forward();
  response.writeHead(status, headers).end(body);
}

const partly =
  (bytes, then) =>
  async ({ forward, response }) => {
    const { status, headers, body } = await forward();
    if (body.length <= bytes) response.writeHead(status, headers).end(body);
    else response.writeHead(status, headers).write(body.subarray(0, bytes), () => then(response.socket));
  };

export const faults = {
  status:
    (status, code, message = "injected") =>
    ({ response }) =>
      response.writeHead(status).end(`<Error><Code>${code}</Code><Message>${message}</Message></Error>`),
  /** S3's denial, as it words one for a caller in the bucket's own account. */
  denialOf: (action, resource = "arn:aws:kms:us-east-1:111122223333:key/1") =>
    faults.status(
      403,
      "AccessDenied",
      `User: someone is not authorized to perform: ${action} on resource: ${resource}`,
    ),
  resetAfter: (bytes) => partly(bytes, (socket) => socket?.resetAndDestroy()),
  closeAfter: (bytes) => partly(bytes, (socket) => socket?.end()),
  stallAfter: (bytes) => partly(bytes, () => {}),
  /** The server does the work, and its answer never arrives. */
  lostAnswer: async ({ forward, response }) => {
    await forward();
    response.destroy();
  },
  /** Lets something else happen first. */
  after:
    (action, fault = pass) =>
    async (exchange) => {
      await action();
      await fault(exchange);
    },
  ignoreRange: (exchange) => {
    delete exchange.headers.range;
    return pass(exchange);
  },
};
