import { createRequire } from "node:module";

// The repository's one Node project holds the linters.
const require = createRequire(new URL("tests/interop/node/", import.meta.url));
const javascript = require("@eslint/js");
const globals = require("globals");
const typescript = require("typescript-eslint");

const BROWSER_FILES = ["crates/zam-server/assets/**"];
const GENERATED_TYPES = "sdk/typescript/zam-client/src/openapi.ts";

export default [
  javascript.configs.recommended,
  ...typescript.configs.recommendedTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-floating-promises": [
        "error",
        { allowForKnownSafeCalls: [{ from: "package", package: "node:test", name: ["test", "describe"] }] },
      ],
    },
  },
  { ...typescript.configs.disableTypeChecked, files: ["**/*.{js,mjs,cjs}"] },
  // The generator writes "any JSON, or null" as `unknown | null`.
  { files: [GENERATED_TYPES], rules: { "@typescript-eslint/no-redundant-type-constituents": "off" } },
  { files: BROWSER_FILES, languageOptions: { globals: globals.browser } },
  { ignores: BROWSER_FILES, languageOptions: { globals: globals.node } },
];
