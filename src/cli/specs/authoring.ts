import type { CommandSpec, OptionSpec } from "../../flags/spec.js";
import { OUTPUT } from "./shared.js";

const SHELLS = ["bash", "zsh", "fish", "elvish", "powershell"] as const;

const FORCE: OptionSpec = { name: "force", short: "f", description: "Overwrite what exists" };

const IMPORT_OPTIONS: OptionSpec[] = [
  {
    name: "prefix",
    value: "prefix",
    description: "The start of every ID; else it comes from the service's name",
  },
  { name: "base-url", value: "url", description: "Where calls go, in place of the description's server" },
  {
    name: "dir",
    value: "folder",
    completes: "folder",
    default: "./bindings",
    description: "Where the binding files go",
  },
  {
    name: "include",
    value: "pattern",
    isRepeatable: true,
    description: "Only IDs that match: a pattern with *, or a regular expression",
  },
  { name: "exclude", value: "pattern", isRepeatable: true, description: "No IDs that match" },
  { name: "dry-run", description: "Report what would be imported, and write nothing" },
  { ...FORCE, description: "Overwrite files that were edited by hand" },
  ...OUTPUT,
];

export const AUTHORING_SPECS: CommandSpec[] = [
  {
    name: "init",
    summary: "Start a project, or add a module to one",
    arguments: [],
    options: [FORCE],
    hasNoDryRun: true,
    commands: [
      {
        name: "module",
        summary: "Write a new module that runs at once",
        arguments: [{ name: "id", description: "The new module's ID, such as ops.deploy", isRequired: true }],
        options: [
          {
            name: "style",
            value: "style",
            choices: ["convention", "decorator", "binding"],
            default: "convention",
            description: "A plain function, a module object, or a binding",
          },
          {
            name: "dir",
            value: "folder",
            completes: "folder",
            description: "Where it goes, in place of the style's own folder",
          },
          { name: "description", short: "d", value: "text", description: "What the module does" },
          FORCE,
        ],
        examples: [{ line: "init module ops.deploy -d 'Deploy a service'" }],
      },
    ],
  },
  {
    name: "import",
    summary: "Turn an HTTP API into modules",
    commands: [
      {
        name: "openapi",
        summary: "Import a Swagger 2.0, OpenAPI 3.0 or OpenAPI 3.1 description",
        arguments: [
          {
            name: "source",
            description: "A JSON or YAML file, or a URL",
            completes: "file",
            isRequired: true,
          },
        ],
        options: IMPORT_OPTIONS,
        examples: [{ line: "import openapi http://localhost:8000/openapi.json --prefix shop" }],
      },
      {
        name: "msp",
        summary: "Import a service that speaks the Module Service Protocol",
        arguments: [{ name: "url", description: "The service's base URL", isRequired: true }],
        options: IMPORT_OPTIONS,
      },
    ],
  },
  {
    name: "doctor",
    summary: "Say what loads, what does not, and which guards this machine can enforce",
    options: OUTPUT,
  },
  {
    name: "completion",
    summary: "Print a shell's completion script",
    arguments: [{ name: "shell", description: "The shell", choices: SHELLS, isRequired: true }],
    examples: [{ line: "completion fish | source" }],
  },
  {
    name: "man",
    summary: "Print a man page, as roff",
    arguments: [
      {
        name: "command",
        description: "A built-in or a module; else the program",
        completes: "command",
        isRepeatable: true,
      },
    ],
    examples: [{ line: "man exec | man -l -" }],
  },
];
