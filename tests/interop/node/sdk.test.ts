// The npm packages in sdk/typescript, as a user installs them. One process runs all their tests, so that they are
// packed once.

import "./sdk/installation.ts";
import "./sdk/buying.ts";
import "./sdk/faults.ts";
import "./sdk/selling.ts";
import "./sdk/signatures.ts";
import "./sdk/runtimes.ts";
