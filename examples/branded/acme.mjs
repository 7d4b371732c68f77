#!/usr/bin/env node
// A command line of one's own: the text modules, and one command that is no module.
import path from "node:path";
import { createCli } from "apcore-cli";

const cli = createCli({
  extensionsDir: path.join(import.meta.dirname, "../extensions"),
  progName: "acme",
  version: "2.1.0",
  description: "Acme's text tools",
  expose: { mode: "include", include: ["text.*"] },
  apcli: { mode: "include", include: ["list", "completion"] },
});

cli
  .command("motto")
  .description("Print the company motto")
  .option("--loud", "In capitals")
  .action(({ loud }) => console.log(loud ? "WORDS MATTER" : "Words matter"));

await cli.parseAsync();
