import { once } from "node:events";
import { createServer, get } from "node:http";
import { expect, it, onTestFinished } from "vitest";
import { listen, stop } from "../../local/s3-server.ts";
import { startProxy } from "./proxy.ts";

it.each([
  ["before its answer", (response) => response.socket.resetAndDestroy()],
  ["in the middle of its answer", (response) => response.write("half", () => response.destroy())],
])("drops a client's connection where the server drops the proxy's %s", async (_, drop) => {
  const server = createServer((_, response) => drop(response));
  onTestFinished(() => stop(server));
  await using proxy = await startProxy(`http://${await listen(server)}`);
  await expect(once(get(`${proxy.url}/bucket/key`), "response")).rejects.toMatchObject({ code: "ECONNRESET" });
});
