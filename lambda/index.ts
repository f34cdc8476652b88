// The function's entry point, where fan-out is off.
import { createClient } from "./bucket/client.ts";
import { prefixesFromEnvironment } from "./bucket/settings.ts";
import { createHandler, type Handler } from "./handler.ts";
import { rehearse } from "./rehearsal/index.ts";
import { Telemetry } from "./telemetry.ts";
import { tuneCompilerForLambda } from "./v8/compiler.ts";

const client = createClient();
const telemetry = new Telemetry();
const prefixes = prefixesFromEnvironment(process.env);

export const handler: Handler = createHandler({ client, prefixes, telemetry });

tuneCompilerForLambda();
telemetry.rehearsed(await rehearse(client));
