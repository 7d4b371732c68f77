import type { CommandSpec, OptionSpec, ValueSpec } from "../../flags/spec.js";
import { executionOptions, ID, OUTPUT } from "./shared.js";

export const DEFAULT_CONCURRENCY = 4;

const QUEUE: OptionSpec = {
  name: "queue",
  value: "url",
  description: "The Redis that carries the records, such as redis://localhost:6379",
};
const TASK_QUEUE: OptionSpec = { ...QUEUE, description: `${QUEUE.description}; else APCORE_CLI_QUEUE` };
const CONCURRENCY: OptionSpec = {
  name: "concurrency",
  value: "count",
  default: String(DEFAULT_CONCURRENCY),
  description: "How many records run at once",
};
const BATCH_ID: ValueSpec = { name: "batch", description: "The ID that batch printed", isRequired: true };

export const BATCH_OPTIONS: OptionSpec[] = [
  {
    name: "input",
    value: "source",
    completes: "file",
    isRequired: true,
    description: "The records: a file, or - for stdin",
  },
  {
    name: "input-format",
    value: "format",
    choices: ["jsonl", "json", "csv"],
    description: "In place of what the content looks like",
  },
  { name: "delimiter", value: "character", description: "What separates CSV cells; tab for a tab" },
  {
    name: "decimal",
    value: "mark",
    choices: ["point", "comma"],
    description: "The decimal mark in CSV numbers",
  },
  CONCURRENCY,
  { name: "fail-fast", description: "Start no more records after one has failed" },
  {
    name: "output",
    value: "file",
    completes: "file",
    description: "Write the results here, so that the batch can be resumed",
  },
  { name: "resume", description: "Go on where the batch in --output stopped" },
  QUEUE,
  { name: "detach", description: "With --queue: print the batch's ID, and do not wait" },
];

export const BATCH_SPECS: CommandSpec[] = [
  {
    name: "batch",
    summary: "Run a module once for each record of a file",
    details:
      "Records are JSON Lines, a JSON array or CSV. The module's flags apply to every record. Each result is a JSON line, in the order of the input.",
    arguments: [ID],
    options: [...BATCH_OPTIONS, ...executionOptions("yes", "dry-run", "sandbox", "timeout", "fields")],
    takesModuleFlags: true,
    examples: [{ line: "batch math.add --input sums.csv --output results.jsonl" }],
  },
  {
    name: "worker",
    summary: "Run the records that batches put on a queue",
    options: [TASK_QUEUE, CONCURRENCY, ...executionOptions("yes", "sandbox", "timeout")],
    hasNoDryRun: true,
  },
  {
    name: "tasks",
    summary: "Follow the batches on a queue",
    hasNoDryRun: true,
    commands: [
      { name: "list", summary: "List the batches", options: [TASK_QUEUE, ...OUTPUT] },
      {
        name: "status",
        summary: "Show how far a batch has come",
        arguments: [BATCH_ID],
        options: [TASK_QUEUE, ...OUTPUT],
      },
      {
        name: "results",
        summary: "Print a batch's results in order, waiting for those still to come",
        arguments: [BATCH_ID],
        options: [TASK_QUEUE],
      },
      {
        name: "cancel",
        summary: "Start no more of a batch's records",
        arguments: [BATCH_ID],
        options: [TASK_QUEUE, ...OUTPUT],
      },
    ],
  },
];
