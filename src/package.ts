import path from "node:path";
import { fileURLToPath } from "node:url";

declare const BUILD: { version: string; id: string };

export const VERSION = BUILD.version;

/** Differs between builds, so that no build reads a cache written by another. */
export const BUILD_ID = BUILD.id;

/** This file and every built chunk lie one folder below the package. */
export const PACKAGE_ROOT = path.dirname(path.dirname(fileURLToPath(import.meta.url)));

export const distFile = (name: string): string => path.join(PACKAGE_ROOT, "dist", name);
