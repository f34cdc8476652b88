import { createHandler, type Handler } from "./handler.ts";
import { prefixesFromEnvironment } from "./layout.ts";
import { createClient } from "./s3.ts";
import { CloudWatchTelemetry } from "./telemetry.ts";

export const handler: Handler = createHandler({
  client: createClient(),
  prefixes: prefixesFromEnvironment(process.env),
  telemetry: new CloudWatchTelemetry(),
});
