import { createRequire } from "node:module";
import path from "node:path";

declare const BUILD: { version: string; date: string; id: string; typebox: string };

export const VERSION = BUILD.version;
export const RELEASE_DATE = BUILD.date;

/** Differs between builds, so that no build reads a cache written by another. */
export const BUILD_ID = BUILD.id;

export const TYPEBOX_VERSION = BUILD.typebox;

/** This file and every built chunk lie one folder below the package. */
export const PACKAGE_ROOT = path.dirname(import.meta.dirname);

export const distFile = (name: string): string => path.join(PACKAGE_ROOT, "dist", name);

export const requireFromPackage = createRequire(distFile("main.cjs"));

/** The executable's bootstrap unpacks this package and marks the process. */
export const IS_SINGLE_EXECUTABLE = Symbol.for("apcore-cli.executable") in process;
