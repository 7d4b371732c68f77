import os from "node:os";

/** A module may be a plain object, with plain JSON Schema. */
export default {
  description: "Describe this machine",
  tags: ["system"],
  annotations: { readonly: true },
  inputSchema: { type: "object", properties: {} },
  execute: () => ({
    os: os.type(),
    architecture: os.arch(),
    hostname: os.hostname(),
    node_version: process.version,
  }),
};
