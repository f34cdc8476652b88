// The function's entry point, where fan-out is off.
import { createClient } from "./bucket/client.ts";
import { prefixesFromEnvironment } from "./bucket/settings.ts";
import { createHandler, type Handler } from "./handler.ts";
import { Telemetry } from "./telemetry.ts";
import { warmedUp } from "./warm-up.ts";

export const handler: Handler = warmedUp(
  createHandler({
    client: createClient(),
    prefixes: prefixesFromEnvironment(process.env),
    telemetry: new Telemetry(),
  }),
);
