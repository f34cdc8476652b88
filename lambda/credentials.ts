// Takes the place of the SDK's credential chain in the bundle. Lambda hands over credentials in the
// environment, and the chain's other sources would cost 140 kB of code and 2 MiB of memory.
export { fromEnv as defaultProvider } from "@aws-sdk/credential-provider-env";
