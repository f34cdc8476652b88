import { execFile, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, vi } from "vitest";
import { listen, stop } from "../../local/s3-server.ts";

async function freeAddress() {
  const server = createServer();
  const address = await listen(server);
  await stop(server);
  return address;
}

const ini = (sections) =>
  Object.entries(sections)
    .flatMap(([name, settings]) => [`[${name}]`, ...Object.entries(settings).map((pair) => pair.join(" = ")), ""])
    .join("\n");

/** Ceph's S3 server for one test file: a monitor, a store in memory and a gateway, as child processes on loopback. */
export async function useCeph() {
  const folder = mkdtempSync(join(tmpdir(), "hyperloop-ceph-"));
  const [monitor, gateway] = [await freeAddress(), await freeAddress()];
  const env = { ...process.env, CEPH_CONF: join(folder, "ceph.conf") };
  const daemons = [];
  const kill = () => daemons.map(({ child }) => child.kill("SIGKILL"));
  process.on("exit", kill);
  afterAll(async () => {
    kill();
    await Promise.all(daemons.map(({ closed }) => closed));
    rmSync(folder, { recursive: true });
  });

  const run = async (program, ...args) => (await promisify(execFile)(program, args, { env, timeout: 90_000 })).stdout;
  const serve = (program, ...args) => {
    const child = spawn(program, ["--foreground", ...args], { env, stdio: "ignore" });
    daemons.push({ child, closed: once(child, "close") });
  };

  for (const name of ["mon", "osd"]) mkdirSync(join(folder, name));
  writeFileSync(
    env.CEPH_CONF,
    ini({
      global: {
        fsid: randomUUID(),
        mon_host: `v2:${monitor}`,
        ...Object.fromEntries(["cluster", "service", "client"].map((role) => [`auth_${role}_required`, "none"])),
        ms_mon_client_mode: "crc",
        run_dir: folder,
        crash_dir: folder,
        log_file: join(folder, "$name.log"),
        mon_cluster_log_file: join(folder, "cluster.log"),
        mon_data: join(folder, "mon"),
        paxos_propose_interval: 0.01,
        osd_pool_default_size: 1,
        osd_pool_default_pg_num: 1,
        osd_crush_chooseleaf_type: 0,
      },
      osd: {
        osd_data: join(folder, "osd"),
        osd_objectstore: "memstore",
        public_addr: "127.0.0.1",
        cluster_addr: "127.0.0.1",
      },
      client: {
        rgw_frontends: `beast endpoint=${gateway}`,
        rgw_s3_auth_use_sts: true,
        rgw_sts_key: "made-up-sts-key0",
      },
    }),
  );

  await run("ceph-mon", "--id", "a", "--mkfs");
  serve("ceph-mon", "--id", "a");
  await run("ceph", "osd", "create");
  await run("ceph-osd", "--id", "0", "--mkfs");
  serve("ceph-osd", "--id", "0");
  const admin = (...args) => run("radosgw-admin", ...args);
  const credentials = { accessKeyId: "owner", secretAccessKey: "made-up" };
  await admin("user", "create", "--uid=owner", "--display-name=owner", "--access-key=owner", "--secret=made-up");
  serve("radosgw", "--name", "client.rgw");
  const url = `http://${gateway}`;
  await vi.waitFor(() => fetch(url), { timeout: 60_000, interval: 200 });
  return { url, credentials, admin };
}
