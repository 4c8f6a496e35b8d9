// Validates the custom resources in a JSON list on stdin. The argument is the folder that holds node_modules.
import { readFileSync } from "node:fs";

const MODULES = {
  "gateway.networking.k8s.io/v1": "gateway-api",
  "monitoring.coreos.com/v1": "prometheus-operator",
};

// These validators let unknown fields pass, so a field that they never read counts as a mistake.
function watched(value, path, unread) {
  if (typeof value !== "object") return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, child] of Object.entries(value)) {
    unread.add(`${path}/${key}`);
    copy[key] = watched(child, `${path}/${key}`, unread);
  }
  return new Proxy(copy, {
    get(target, key) {
      unread.delete(`${path}/${String(key)}`);
      return target[key];
    },
  });
}

for (const { apiVersion, kind, metadata, spec } of JSON.parse(readFileSync(0, "utf8"))) {
  const file = `${process.argv[2]}/node_modules/@kubernetes-models/${MODULES[apiVersion]}/${apiVersion}/${kind}.js`;
  const resource = new (await import(file))[kind]({ metadata });
  const unread = new Set();
  resource.spec = watched(spec, "spec", unread);
  resource.validate();
  if (unread.size > 0) throw new Error(`${kind} has unknown fields: ${[...unread]}`);
}
