// Reads server-sent events from a reply. `EventSource` cannot send a key.

/** Gives the events of each read together. @param {Response} reply */
export async function* readEvents(reply) {
  const reader = reply.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let read = await reader?.read(); read?.value !== undefined; read = await reader?.read()) {
    const blocks = (unread + read.value).split("\n\n");
    unread = blocks.pop() ?? "";
    yield blocks.map(parse);
  }
}

/** @param {string} block */
function parse(block) {
  const lines = block.split("\n");
  /** @param {string} field */
  const values = (field) =>
    lines.filter((line) => line.startsWith(`${field}:`)).map((line) => line.slice(field.length + 1).replace(/^ /, ""));
  return { name: values("event")[0], id: values("id")[0], data: values("data").join("\n") };
}
