export { Hyperloop, type HyperloopProps } from "./hyperloop.ts";
