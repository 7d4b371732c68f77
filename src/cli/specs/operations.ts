import type { CommandSpec, OptionSpec, ValueSpec } from "../../flags/spec.js";
import { executionOptions, ID, OPTIONAL_ID, OUTPUT } from "./shared.js";

const REASON: OptionSpec = {
  name: "reason",
  value: "text",
  isRequired: true,
  description: "Why, for the audit log",
};
const CONTROL = [REASON, ...executionOptions("yes", "dry-run"), ...OUTPUT];
const KEY: ValueSpec = {
  name: "key",
  description: "A setting, such as executor.default_timeout",
  completes: "setting",
  isRequired: true,
};

export const OPERATION_SPECS: CommandSpec[] = [
  {
    name: "health",
    summary: "Show error rates, from the audit log",
    arguments: [OPTIONAL_ID],
    options: [
      {
        name: "threshold",
        value: "rate",
        default: "0.01",
        description: "The error rate under which a module is healthy",
      },
      ...OUTPUT,
    ],
  },
  {
    name: "usage",
    summary: "Show how much the modules were used",
    arguments: [OPTIONAL_ID],
    options: [
      {
        name: "period",
        value: "period",
        default: "24h",
        description: "How far back, such as 30m, 24h or 7d",
      },
      ...OUTPUT,
    ],
  },
  { name: "enable", summary: "Let a disabled module be called again", arguments: [ID], options: CONTROL },
  {
    name: "disable",
    summary: "Refuse all calls of a module",
    arguments: [ID],
    options: CONTROL,
    examples: [{ line: "disable math.add --reason 'Wrong sums'" }],
  },
  {
    name: "reload",
    summary: "Have running servers and workers load a module again",
    arguments: [ID],
    options: CONTROL,
  },
  {
    name: "config",
    summary: "Read and change settings",
    commands: [
      {
        name: "get",
        summary: "Show a setting, or all, and where each came from",
        arguments: [{ ...KEY, isRequired: false }],
        options: OUTPUT,
      },
      {
        name: "set",
        summary: "Change a setting for this project",
        details: "A secret such as auth.api_key is read from a masked prompt or stdin, and needs no reason.",
        arguments: [KEY, { name: "value", description: "The new value" }],
        options: CONTROL,
        examples: [{ line: "config set executor.default_timeout 5000 --reason 'Fail sooner'" }],
      },
      { name: "unset", summary: "Undo config set", arguments: [KEY], options: CONTROL },
    ],
  },
  {
    name: "audit",
    summary: "Show the audit log",
    options: [
      {
        name: "module",
        value: "id",
        completes: "module",
        description: "Only this module; * matches any run of characters",
      },
      {
        name: "status",
        value: "status",
        choices: ["success", "error"],
        description: "Only calls that ended so",
      },
      { name: "since", value: "time", description: "A period such as 24h, or an ISO 8601 date or time" },
      { name: "limit", value: "count", description: "Only the latest; a table shows 50 unless told" },
      { name: "project", description: "Only this project's lines" },
      ...OUTPUT,
    ],
  },
  {
    name: "describe-pipeline",
    summary: "Show the steps that a call passes",
    options: [...executionOptions("strategy"), ...OUTPUT],
  },
];
