// A listing whose every text would break a careless page or shell line.

import { MARKUP } from "./browser.ts";

export const EXAMPLE = { text: `${MARKUP} it's ‘so’ $(echo a) \`echo b\` $HOME; !! \\ \n é 😀`, count: 2, flags: [true, null, "true"] };
const SCHEMA = {
  type: "object",
  required: ["text"],
  properties: {
    text: { type: "string", description: `About ${MARKUP}` },
    count: { type: "integer", minimum: 1 },
    [MARKUP]: { enum: [MARKUP] },
  },
};
const EXAMPLE_JSON = JSON.stringify(EXAMPLE, null, 2);

export const TITLE = `Echo ${MARKUP}`;
export const CONTRACT = {
  inputSchema: SCHEMA,
  outputSchema: SCHEMA,
  requestExampleJson: EXAMPLE_JSON,
  responseExampleJson: EXAMPLE_JSON,
};
/** Markup in each field, and a word that is wider than a phone. */
export const HOSTILE = { title: TITLE, description: `Repeats ${MARKUP} ${"w".repeat(90)}`, category: MARKUP, tags: [MARKUP] };
