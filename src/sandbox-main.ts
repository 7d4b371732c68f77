// The entry point of a sandboxed process.
import net from "node:net";
import { serveParent } from "./guards/sandbox/guest.js";
import { CHANNEL_DESCRIPTOR } from "./guards/sandbox/protocol.js";

const socket = new net.Socket({ fd: CHANNEL_DESCRIPTOR });
const reportCrash = serveParent(socket);

// These were for starting the process; the module is promised a clean environment.
for (const name of ["NODE_OPTIONS", "PWD", "APCORE_CLI_GUEST"]) delete process.env[name];

process.on("uncaughtException", reportCrash).on("unhandledRejection", reportCrash);
socket.on("close", () => process.exit(0));
