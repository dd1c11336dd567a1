"""Each check of `zam_verify.Verifier`, with the code of its refusal."""

import base64
import hmac
import json

import pytest

from zam_verify import VerificationError, Verifier, format_usage, sign_order

SECRET, NOW, BODY = "whsec_c2VjcmV0", 1_700_000_000, b'{"a": 1}'
CALL = {"order_id": "order", "listing_zid": "ZL-1", "buyer_id": "buyer", "amount_millicents": 1, "unix_seconds": NOW}
SIGNED = sign_order(SECRET, BODY, **CALL)
ENVELOPE = json.loads(base64.b64decode(SIGNED["X-ZAM-Payload"]))


def verifier(*secrets, age=0, **options):
    return Verifier(*(secrets or [SECRET]), clock=lambda: NOW + age, **options)


def tag(message):
    return hmac.digest(SECRET.encode(), message, "sha256").hex()


def signed(envelope):
    payload = base64.b64encode(json.dumps(envelope).encode())
    return {"x-zam-payload": payload.decode(), "x-zam-signature": f"sha256={tag(payload)}"}


def code(check, *arguments, **options):
    with pytest.raises(VerificationError) as refused:
        check(*arguments, **options)
    assert SECRET not in str(refused.value)
    return refused.value.code


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({}, "missing_header"),
        (SIGNED | {"X-ZAM-Signature": " "}, "missing_header"),
        (SIGNED | {"X-ZAM-Signature": SIGNED["X-ZAM-Signature"].removeprefix("sha256=")}, "malformed_signature"),
        (SIGNED | {"X-ZAM-Signature": "sha256=" + "é" * 64}, "malformed_signature"),
        (SIGNED | {"X-ZAM-Payload": "\udcff"}, "signature_mismatch"),
        (sign_order("whsec_other", BODY, **CALL), "signature_mismatch"),
        ({"X-ZAM-Payload": "%", "X-ZAM-Signature": f"sha256={tag(b'%')}"}, "malformed_payload"),
        (signed([]), "malformed_payload"),
        (signed(ENVELOPE | {"ts": float("nan")}), "malformed_payload"),
        (signed({"v": 2}), "unsupported_version"),
        (sign_order(SECRET, b'{"a":1}', **CALL), "body_mismatch"),
        (sign_order(SECRET, BODY, query="a=1", **CALL), "query_mismatch"),
    ],
)
def test_a_bad_call_is_refused_with_its_cause(headers, expected):
    assert code(verifier().order, headers, BODY) == expected


def test_the_age_is_bounded_both_ways():
    assert [verifier(age=age).order(SIGNED, BODY).unix_seconds for age in (300, -300)] == [NOW, NOW]
    assert [code(verifier(age=age).order, SIGNED, BODY) for age in (301, -301)] == ["too_old", "from_the_future"]
    assert code(verifier(age=11, max_age_seconds=10).order, SIGNED, BODY) == "too_old"


def test_blank_secrets_verify_nothing():
    assert code(verifier("", " ", None).order, sign_order("", BODY, **CALL), BODY) == "empty_secret"
    assert code(verifier("", SECRET).order, sign_order("", BODY, **CALL), BODY) == "signature_mismatch"
    assert verifier(None, f" {SECRET}\n").order(SIGNED, BODY).order_id == "order"


def test_a_path_counts_as_signed_only_once_it_is_checked():
    headers = sign_order(SECRET, BODY, path="/api/a%20b", **CALL)
    assert not verifier().order(headers, BODY).path_signed
    assert not verifier().order(SIGNED, BODY, path="/any").path_signed
    assert code(verifier().order, headers, BODY, path="/a%20b") == "path_mismatch"
    assert verifier(path_prefix="/api/").order(headers, BODY, path="/a%20b").path_signed


def test_a_newer_envelope_passes():
    newer = ENVELOPE | {"newField": 1, "payment": ENVELOPE["payment"] | {"status": "new"}}
    assert verifier().order(signed(newer), BODY).payment_status == "new"


def test_a_bad_webhook_is_refused_with_its_cause():
    def header(value):
        return {"X-ZAM-Webhook-Signature": value}

    good, wrong, timestamped = f",v1={tag(b'%d.%b' % (NOW, BODY))}", f",v1={'0' * 64}", {"scheme": "timestamped"}
    check = verifier().webhook
    assert check(header(f"t={NOW}{wrong * 7}{good}"), BODY, **timestamped) == {"a": 1}
    assert code(check, header(f"t={NOW}{wrong * 8}{good}"), BODY, **timestamped) == "signature_mismatch"
    assert code(check, header(f"t={NOW + 1}{good}"), BODY, **timestamped) == "signature_mismatch"
    assert code(check, header(f"t=soon{good}"), BODY, **timestamped) == "malformed_signature"
    assert code(verifier(age=301).webhook, header(f"t={NOW}{good}"), BODY, **timestamped) == "too_old"
    assert code(check, header(f"sha256={tag(BODY)}"), BODY + b" ", scheme="body") == "signature_mismatch"
    assert code(check, header(f"sha256={tag(b'[]')}"), b"[]", scheme="body") == "malformed_payload"

    standard = {"webhook-id": "1", "webhook-timestamp": str(NOW), "webhook-signature": f"v1,{'A' * 43}="}
    assert code(check, standard, BODY) == "signature_mismatch"
    assert code(check, standard | {"webhook-id": ""}, BODY) == "missing_header"
    assert code(check, standard | {"webhook-signature": "v1,é"}, BODY) == "malformed_signature"
    assert code(verifier("whsec_").webhook, standard, BODY) == "malformed_secret"


def test_a_programs_mistakes_are_named():
    with pytest.raises(TypeError, match="raw bytes"):
        verifier().order(SIGNED, json.loads(BODY))
    with pytest.raises(TypeError, match=r"Verifier\(old, new\)"):
        Verifier([SECRET])
    with pytest.raises(ValueError, match="max_age_seconds"):
        Verifier(SECRET, max_age_seconds=float("nan"))
    with pytest.raises(ValueError, match="the scheme must be"):
        verifier().webhook({}, BODY, scheme="stripe")


def test_usage_is_written_plainly_or_refused():
    assert format_usage({"tokens": 812, "seconds": 1.5, "hours": 1e-7}) == "tokens=812, seconds=1.5, hours=0.0000001"
    for readings in [{"a": -1}, {"a": float("inf")}, {"a": True}, {"a,b": 1}, {"": 1}]:
        with pytest.raises(ValueError, match=r"the units of|the name of a meter"):
            format_usage(readings)
