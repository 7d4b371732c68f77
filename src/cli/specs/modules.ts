import { ANNOTATION_NAMES } from "../../core/descriptor.js";
import { EXECUTION_OPTIONS, FIELDS_OPTION } from "../../flags/options.js";
import type { CommandSpec } from "../../flags/spec.js";
import { DOCUMENT_FORMAT, executionOptions, ID, OUTPUT, TAG } from "./shared.js";

export const MODULE_SPECS: CommandSpec[] = [
  {
    name: "list",
    summary: "List the modules",
    options: [
      TAG,
      {
        name: "search",
        short: "s",
        value: "text",
        description: "Only modules with this in their ID or description",
      },
      {
        name: "annotation",
        short: "a",
        value: "name",
        isRepeatable: true,
        choices: ANNOTATION_NAMES.map(([, name]) => name),
        description: "Only modules with this annotation",
      },
      {
        name: "status",
        value: "status",
        choices: ["enabled", "disabled", "all"],
        default: "enabled",
        description: "By what an operator has disabled",
      },
      {
        name: "exposure",
        value: "exposure",
        choices: ["exposed", "hidden", "all"],
        default: "exposed",
        description: "By the expose settings",
      },
      {
        name: "sort",
        value: "order",
        choices: ["id", "calls", "errors", "latency"],
        default: "id",
        description: "The last three come from the audit log, highest first",
      },
      { name: "reverse", description: "Reverse the order" },
      { name: "flat", description: "Leave the groups out of the table" },
      DOCUMENT_FORMAT,
      FIELDS_OPTION,
    ],
    examples: [{ line: "list --tag math --format json" }],
  },
  {
    name: "describe",
    summary: "Show a module's flags, schemas and examples",
    arguments: [ID],
    options: [
      { name: "template", description: "Print an input to fill in and pass to --input" },
      DOCUMENT_FORMAT,
      FIELDS_OPTION,
    ],
    examples: [{ line: "describe math.add --template" }],
  },
  {
    name: "exec",
    summary: "Run a module, even one that is hidden or named like a command",
    arguments: [ID],
    options: EXECUTION_OPTIONS,
    takesModuleFlags: true,
    examples: [{ line: "exec math.add --a 5 --b 10" }],
  },
  {
    name: "validate",
    summary: "Check a call without running it",
    details: "The same as --dry-run. It exits with the code of the first check that fails.",
    arguments: [ID],
    options: [...executionOptions("input", "large-input", "sandbox", "strategy"), ...OUTPUT],
    takesModuleFlags: true,
  },
];
