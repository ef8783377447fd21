// Cargo's runner for WebAssembly: node wasm.mjs MODULE [ARGUMENT]...

import { readFileSync } from "node:fs";
import { WASI } from "node:wasi";

// The first ten frames of a trap are those of the panic.
Error.stackTraceLimit = 30;

const args = process.argv.slice(2);
const module = new WebAssembly.Module(readFileSync(args[0]));

if (WebAssembly.Module.exports(module).some(({ name }) => name === "_start")) {
  const folders = [process.cwd(), process.env.FORMULIFT_SHARED].filter(Boolean);
  const preopens = Object.fromEntries(folders.map((folder) => [folder, folder]));
  const wasi = new WASI({ version: "preview1", args, env: process.env, preopens });
  process.exitCode = wasi.start(new WebAssembly.Instance(module, wasi.getImportObject()));
} else {
  // With no system a module has no output but this function, and a panic is a trap.
  const print = (address, length) => {
    console.log(new TextDecoder().decode(new Uint8Array(exports.memory.buffer, address >>> 0, length)));
  };
  const { exports } = new WebAssembly.Instance(module, { runner: { print } });
  process.exitCode = exports.main(0, 0);
}
