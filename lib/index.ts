export { Hyperloop } from "./hyperloop.ts";
export type { HyperloopProps } from "./props.ts";
