// The WebAssembly module, as a function from a question to its answer.

const { instance } = await WebAssembly.instantiateStreaming(fetch("playground.wasm"));
const { memory, message, answer } = instance.exports;

function bytesOfMessage(length) {
  // This may grow the memory, which replaces its buffer.
  const address = message(length) >>> 0;
  return new Uint8Array(memory.buffer, address, length);
}

export function ask(question) {
  const bytes = new TextEncoder().encode(JSON.stringify(question));
  bytesOfMessage(bytes.length).set(bytes);
  return JSON.parse(new TextDecoder().decode(bytesOfMessage(answer())));
}
