// Stand-ins for what the command meets beside S3, as their API references describe them.
import { createServer, request } from "node:http";
import { connect, createServer as createTcpServer } from "node:net";
import { text } from "node:stream/consumers";
import { createServer as createTlsServer } from "node:tls";
import { onTestFinished } from "vitest";
import { LocalFunction } from "../../local/local-function.ts";
import { listen, loopbackCertificate, stop } from "../../local/s3-server.ts";

async function serve(server) {
  onTestFinished(() => stop(server));
  return `http://${await listen(server)}`;
}

/** DescribeStacks, for { stack name: { output name: value } }. With `denial`, it answers that error code. */
export async function cloudFormation(stacks, denial, status = "CREATE_COMPLETE") {
  const calls = [];
  const server = createServer(async (incoming, response) => {
    const call = Object.fromEntries(new URLSearchParams(await text(incoming)));
    calls.push(call);
    const outputs = stacks[call.StackName];
    if (denial || !outputs) {
      const error = `<Type>Sender</Type><Code>${denial ?? "ValidationError"}</Code><Message>No.</Message>`;
      return response.writeHead(denial ? 403 : 400).end(`<ErrorResponse><Error>${error}</Error></ErrorResponse>`);
    }
    const members = Object.entries(outputs).map(
      ([key, value]) => `<member><OutputKey>${key}</OutputKey><OutputValue>${value}</OutputValue></member>`,
    );
    const stack = `<StackStatus>${status}</StackStatus><Outputs>${members.join("")}</Outputs>`;
    const result = `<Stacks><member>${stack}</member></Stacks>`;
    response.end(
      `<DescribeStacksResponse><DescribeStacksResult>${result}</DescribeStacksResult></DescribeStacksResponse>`,
    );
  });
  return { calls, env: { AWS_ENDPOINT_URL_CLOUDFORMATION: await serve(server) } };
}

/**
 * Invoke, for one function. `answers` are [status, error type] for the first calls. A synchronous call is silent until
 * `run` has ended, which resolves to the payload if the function fails. It may instead end the response itself.
 */
export async function lambdaService(name, answers = [], run = () => {}) {
  const events = [];
  const server = createServer(async (incoming, response) => {
    const event = JSON.parse(await text(incoming));
    const isKnown = incoming.url === `/2015-03-31/functions/${name}/invocations`;
    const [status, errorType] = answers.shift() ?? (isKnown ? [] : [404, "ResourceNotFoundException"]);
    if (errorType) {
      const Reason = status === 429 ? "ReservedFunctionConcurrentInvocationLimitExceeded" : undefined;
      const body = JSON.stringify({ message: "No.", Reason });
      return response.writeHead(status, { "x-amzn-errortype": errorType }).end(body);
    }
    const type = incoming.headers["x-amz-invocation-type"];
    events.push({ event, type, signedAt: incoming.headers["x-amz-date"] });
    if (type === "Event") return response.writeHead(202).end();

    const failure = await run(event, response);
    if (response.headersSent || response.destroyed) return;
    if (!failure) return response.end("null");
    const payload = typeof failure === "string" ? failure : JSON.stringify(failure);
    response.writeHead(200, { "x-amz-function-error": "Unhandled" }).end(payload);
  });
  return { events, env: { AWS_ENDPOINT_URL_LAMBDA: await serve(server) } };
}

/** A `run` for `lambdaService`: a new LocalFunction for each call, whose failure is told in Lambda's words. */
export function runsLocally(options, onStart = () => {}) {
  return async (event) => {
    await using lambda = new LocalFunction(options);
    onStart(lambda, event);
    // The runtime client reports what a module throws while it loads, and Lambda itself a process that has died.
    const { error } = await lambda.invoke(event).catch(() => ({
      error: lambda.logs.match(/^\w*Error: .*/m)?.[0] ?? "Runtime.ExitError: Runtime exited with error: signal: killed",
    }));
    const [, errorType, errorMessage] = error?.match(/^(.*?): (.*)/s) ?? [];
    return error && { errorType, errorMessage };
  };
}

/**
 * AssumeRole, for { role's ARN: { trusts: a key's id, code: of its MFA device, seconds: of a session } }. As in STS, a
 * code works once. The keys that it issues are named after the role.
 */
export async function tokenService(roles) {
  const calls = [];
  const spent = new Set();
  const server = createServer(async (incoming, response) => {
    const call = Object.fromEntries(new URLSearchParams(await text(incoming)));
    const { key, region } = signerOf(incoming);
    calls.push({ ...call, key, region });
    const { trusts, code, seconds = call.DurationSeconds } = roles[call.RoleArn] ?? {};
    const deny = (message) => {
      const error = `<Type>Sender</Type><Code>AccessDenied</Code><Message>${message}</Message>`;
      response.writeHead(403).end(`<ErrorResponse><Error>${error}</Error></ErrorResponse>`);
    };
    if (call.SerialNumber && (call.TokenCode !== code || spent.has(code))) {
      return deny("MultiFactorAuthentication failed with invalid MFA one time pass code.");
    }
    spent.add(call.TokenCode);
    if (key !== trusts || (code && !call.SerialNumber)) return deny(`User: ${key} is not authorized.`);
    const keys = `<AccessKeyId>${call.RoleArn.split("/")[1]}</AccessKeyId><SecretAccessKey>made-up</SecretAccessKey>`;
    const expiry = new Date(Date.now() + 1_000 * seconds).toISOString();
    const result = `<Credentials>${keys}<SessionToken>token</SessionToken><Expiration>${expiry}</Expiration></Credentials>`;
    response.end(`<AssumeRoleResponse><AssumeRoleResult>${result}</AssumeRoleResult></AssumeRoleResponse>`);
  });
  return { calls, env: { AWS_ENDPOINT_URL_STS: await serve(server) } };
}

/** Who signed a request, and for where. */
export function signerOf({ headers }) {
  const [key, , region] = headers.authorization.match(/Credential=([^,]+)/)[1].split("/");
  return { key, region };
}

function splice(socket, port) {
  const onward = connect(port, "127.0.0.1");
  for (const [from, to] of [
    [socket, onward],
    [onward, socket],
  ]) {
    from
      .on("error", () => {})
      .on("close", () => to.destroy())
      .pipe(to);
  }
}

/** A web proxy that forwards to one server, whatever it is asked for. */
export async function webProxy(target) {
  const { port } = new URL(target);
  const seen = [];
  const server = createServer((incoming, response) => {
    const { method, headers, url } = incoming;
    seen.push(url);
    const options = { host: "127.0.0.1", port, method, headers, path: url.replace(/^http:\/\/[^/]+/, "") };
    incoming.pipe(request(options, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers))));
  }).on("connect", ({ url }, socket) => {
    seen.push(url);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    splice(socket, port);
  });
  return { seen, url: await serve(server) };
}

/** The same server over TLS, and the certificate to trust. */
export async function overTls(target) {
  const { key, cert } = await loopbackCertificate();
  const server = createTlsServer({ key, cert }, (socket) => splice(socket, new URL(target).port));
  onTestFinished(() => server.close());
  return { url: `https://${await listen(server)}`, certificate: cert };
}

/** A link to one server. It holds its first connection for some time, and then closes it unanswered. */
export async function linkThatHangsUpOnce(target, afterMs) {
  const { protocol, port } = new URL(target);
  let isFirst = true;
  const server = createTcpServer((socket) => {
    if (isFirst) setTimeout(() => socket.resume().end(), afterMs);
    else splice(socket, port);
    isFirst = false;
  });
  onTestFinished(() => server.close());
  return `${protocol}//${await listen(server)}`;
}

/** A link to one server that can go down: it drops its connections, and resets new ones. */
export async function flakyLink(target) {
  const sockets = new Set();
  let downUntil = 0;
  const server = createTcpServer((socket) => {
    if (Date.now() < downUntil) return socket.resetAndDestroy();
    sockets.add(socket);
    splice(socket, new URL(target).port);
  });
  onTestFinished(() => server.close());
  return {
    url: `http://${await listen(server)}`,
    goDown(ms) {
      downUntil = Date.now() + ms;
      for (const socket of sockets) socket.destroy();
    },
  };
}
