// The statement of the whole market, of its fees, or of one wallet.

import { withQuery } from "../lib/api.js";
import { short } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { Statement } from "../money/statement.js";
import { Heading } from "../ui/layout.js";
import { Filter } from "../ui/table.js";
import { Transfers } from "./transfers.js";

/** @param {import("./session.js").PageProps} props */
export function Statements({ session, query }) {
  const { account = "" } = query;
  const accounts = { [account]: `The wallet ${short(account)}`, "": "The whole market", fees: "The fees" };
  return html`<${Heading} title="Statements" about="Days are in UTC.">
      ${account === "fees" && session.has("finance") && html`<${Transfers} address="fees" name="the fees" />`}
    <//>
    <${Statement} path=${withQuery("/v1/admin/statement", { account })} query=${query}>
      <${Filter} label="Account" name="account" options=${accounts} />
    <//>`;
}
