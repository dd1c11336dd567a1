// The types that the storefront's scripts share. `Api` is generated from the OpenAPI document by `scripts/lint`.

import type { components } from "../../../tests/interop/node/generated/api.ts";

declare global {
  type Api = components["schemas"];

  /** Anything that Preact can draw. A string always becomes text. */
  type View = object | string | number | boolean | null | undefined;

  interface JSON {
    rawJSON?: (text: string) => object;
    isRawJSON?: (value: unknown) => boolean;
  }
}
