// zam-verify's checks, on signatures that other code has made.

import assert from "node:assert/strict";
import { test } from "node:test";

import { verify, type Verify } from "../support/packages.ts";
import { verdicts } from "../support/portable.ts";
import { makeVectors, type Vectors, VECTORS } from "../support/vectors.ts";

const SECRET = "whsec_c2VjcmV0";
const GOOD = makeVectors(SECRET, "{}");

function check({ zam, body, secret, unixSeconds }: Vectors, changes: Partial<Verify.VerifyOptions> = {}) {
  const headers = { payload: zam["X-ZAM-Payload"], signature: zam["X-ZAM-Signature"] };
  return verify.verifyZamRequest({ ...headers, body, signingSecret: secret, nowSeconds: unixSeconds, ...changes });
}

function verdict(vectors: Vectors, changes?: Partial<Verify.VerifyOptions>): string {
  const result = check(vectors, changes);
  return result.valid ? "valid" : result.code;
}

test("it accepts every vector, and signs each call alike", () => {
  for (const vectors of VECTORS) {
    assert.deepEqual(verdicts(verify, vectors), ["valid", "valid", "valid", "valid"]);
    const result = check(vectors);
    assert.ok(result.valid);
    const { claims } = result;
    const signed = verify.signZamRequest(vectors.secret, { ...claims, ...claims.payment, body: vectors.body });
    assert.deepEqual(Object.values(signed), [vectors.zam["X-ZAM-Payload"], vectors.zam["X-ZAM-Signature"]]);
  }
});

test("every scheme refuses another body, an empty secret, and a time over 300 seconds away", () => {
  const mismatch = "signature_mismatch";
  const at = (seconds: number) => verdicts(verify, { ...GOOD, unixSeconds: GOOD.unixSeconds + seconds });
  assert.deepEqual(verdicts(verify, { ...GOOD, body: "{ }" }), ["body_mismatch", mismatch, mismatch, mismatch]);
  for (const secret of ["", " "]) assert.deepEqual(verdicts(verify, makeVectors(secret, "{}")), Array(4).fill("empty_secret"));
  assert.deepEqual([...at(300), ...at(-300)], Array(8).fill("valid"));
  assert.deepEqual(at(301), ["too_old", "too_old", "too_old", "valid"]);
  assert.deepEqual(at(-301), ["from_the_future", "from_the_future", "from_the_future", "valid"]);
});

test("a call's failure names its cause", () => {
  const cases: [Partial<Verify.VerifyOptions>, string][] = [
    [{ signingSecret: [undefined, "whsec_b2xk", ` ${SECRET}\n`] }, "valid"],
    [{ body: new TextEncoder().encode("{}").buffer }, "valid"],
    [{ signingSecret: undefined }, "empty_secret"],
    [{ signingSecret: SECRET.replace("whsec_", "") }, "signature_mismatch"],
    [{ payload: null }, "missing_header"],
    [{ signature: " " }, "missing_header"],
    [{ signature: `sha256=${"é".repeat(64)}` }, "malformed_signature"],
    [{ signature: GOOD.zam["X-ZAM-Signature"].slice(0, -2) }, "malformed_signature"],
    [{ payload: "not base64" }, "signature_mismatch"],
    [{ body: {} as string }, "body_not_raw"],
    [{ maxAgeSeconds: 5, nowSeconds: GOOD.unixSeconds + 6 }, "too_old"],
  ];
  for (const [changes, expected] of cases) assert.equal(verdict(GOOD, changes), expected, JSON.stringify(changes));
  assert.equal(verdict(makeVectors(SECRET, "{}", { v: 2 })), "unsupported_version");
  assert.equal(verdict(makeVectors(SECRET, "{}", { ts: undefined })), "malformed_payload");
  assert.throws(() => check(GOOD, { maxAgeSeconds: NaN }), /maxAgeSeconds/);
});

test("a query that was not given is not called signed", () => {
  const result = check(makeVectors(SECRET, "", { queryHash: "sha256:00", querySigned: true }), { body: undefined });
  assert.equal(result.valid && result.claims.querySigned, false);
});

test("a webhook's failure names its cause", () => {
  const code = (changes: Record<string, string>, secret = SECRET) =>
    verdicts(verify, { ...GOOD, secret, standard: { ...GOOD.standard, ...changes } })[1];
  const behind = (count: number) => `v1,${"A".repeat(43)}= `.repeat(count) + GOOD.standard["webhook-signature"];
  assert.equal(code({ "webhook-signature": behind(7) }), "valid");
  assert.equal(code({ "webhook-signature": behind(8) }), "signature_mismatch");
  assert.equal(code({ "webhook-signature": "v1,AAAA" }), "malformed_signature");
  assert.equal(code({ "webhook-timestamp": "soon" }), "malformed_signature");
  assert.equal(code({ "webhook-id": "" }), "missing_header");
  assert.equal(code({}, "whsec_"), "malformed_secret");
});
