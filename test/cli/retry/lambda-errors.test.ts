import { HttpRequest } from "@smithy/core/protocols";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { expect, it, onTestFinished } from "vitest";
import { isTransient } from "../../../cli/remote/errors.ts";
import { mayStillBeRunning } from "../../../cli/retry/lambda-errors.ts";

it("knows that the SDK's own connection timeout has started no function, and is worth a retry", async () => {
  // The lookup never answers, so the socket never connects.
  const handler = new NodeHttpHandler({ connectionTimeout: 1, httpAgent: { lookup: () => {} } });
  onTestFinished(() => handler.destroy());
  const error = await handler.handle(new HttpRequest({ protocol: "http:", hostname: "localhost" })).catch((e) => e);

  expect(error.name).toBe("TimeoutError");
  expect(mayStillBeRunning(error, 60_000)).toBe(false);
  expect(isTransient(error)).toBe(true);
});
