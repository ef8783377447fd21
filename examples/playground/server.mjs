// Builds the module, and serves it with the page to this machine alone.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile, readdir } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

const FOLDER = fileURLToPath(new URL(".", import.meta.url));
const TARGET = "wasm32-unknown-unknown";
const TYPES = { ".css": "text/css", ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };

function run(program, ...args) {
  const stdio = ["ignore", "pipe", "inherit"];
  return execFileSync(program, args, { cwd: FOLDER, encoding: "utf8", stdio }).trim();
}

/** Gives the path of the module. */
async function build() {
  const library = run("rustc", "--print", "target-libdir", "--target", TARGET);
  await readdir(library).catch(() => run("rustup", "target", "add", TARGET));
  run("cargo", "build", "--release", "--target", TARGET);
  const { target_directory } = JSON.parse(run("cargo", "metadata", "--no-deps", "--format-version=1"));
  return join(target_directory, TARGET, "release", "formulift_playground.wasm");
}

/** Gives the server and the page's address. A port of 0 is any that is free. */
export async function serve(port) {
  const page = join(FOLDER, "page");
  const files = new Map((await readdir(page)).map((name) => [`/${name}`, join(page, name)]));
  files.set("/", files.get("/index.html")).set("/playground.wasm", await build());

  const server = createServer(async (request, response) => {
    const path = files.get(request.url.split("?")[0]);
    const body = path && (await readFile(path).catch(() => null));
    if (body) response.writeHead(200, { "Content-Type": TYPES[extname(path)] ?? "text/plain" }).end(body);
    else response.writeHead(404).end();
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return { server, address: `http://127.0.0.1:${server.address().port}/` };
}
