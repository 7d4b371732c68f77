import fs from "node:fs";
import { Type } from "@sinclair/typebox";
import { module } from "apcore-cli";

export default module({
  description: "Show the size and free space of a disk, in bytes",
  tags: ["system"],
  annotations: { readonly: true },
  inputSchema: Type.Object({
    path: Type.String({ description: "Any path on the disk", default: ".", "x-cli-file": true }),
  }),
  execute({ path }) {
    const { bsize, blocks, bfree, bavail } = fs.statfsSync(path);
    return { path, total: blocks * bsize, used: (blocks - bfree) * bsize, free: bavail * bsize };
  },
});
