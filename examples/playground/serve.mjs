// Usage: node serve.mjs [port]

import { serve } from "./server.mjs";

try {
  const { address } = await serve(Number(process.argv[2] ?? 8000));
  console.log(`The playground is at ${address}`);
} catch (error) {
  console.error(`The playground cannot be served: ${error.message}`);
  process.exitCode = 1;
}
