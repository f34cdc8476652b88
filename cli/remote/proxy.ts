/** The proxy for a server, by the AWS CLI's rules: a name in NO_PROXY covers its subdomains, and a scheme is optional. */
export function proxyFor({ protocol, hostname, host }: URL, variables: NodeJS.ProcessEnv): string | undefined {
  const setting = (name: string): string => (variables[name] ?? variables[name.toUpperCase()] ?? "").trim();
  const proxy = setting(protocol === "https:" ? "https_proxy" : "http_proxy");
  const isExempt = setting("no_proxy")
    .toLowerCase()
    .split(/[\s,]+/)
    .map((entry) => entry.replace(/^\*?\./, ""))
    .some(
      (entry) => entry === "*" || (entry !== "" && [hostname, host].some((name) => `.${name}`.endsWith(`.${entry}`))),
    );
  if (proxy === "" || isExempt) return undefined;
  return proxy.includes("://") ? proxy : `http://${proxy}`;
}
