import { createClient } from "./bucket/client.ts";
import { prefixesFromEnvironment } from "./bucket/settings.ts";
import { createHandler, type Handler } from "./handler.ts";
import { CloudWatchTelemetry } from "./telemetry.ts";

export const handler: Handler = createHandler({
  client: createClient(),
  prefixes: prefixesFromEnvironment(process.env),
  telemetry: new CloudWatchTelemetry(),
});
