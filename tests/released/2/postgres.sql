SELECT pg_catalog.set_config('search_path', '', false);
CREATE DOMAIN public.amount AS bigint
	CONSTRAINT amount_check CHECK ((VALUE >= 0));
CREATE DOMAIN public.positive_amount AS bigint
	CONSTRAINT positive_amount_check CHECK ((VALUE > 0));
CREATE FUNCTION public.lock_and_confirm(decided_at bigint, wallet_ids bytea[], wallet_needs bigint[], wallet_freezes boolean[], wallet_events bigint[], wallet_fences bigint[], key_ids bytea[], key_scopes bigint[], key_ceilings bigint[], key_limits bigint[], key_periods text[], key_spendings bigint[], key_starts bigint[], key_expiries bigint[], key_revocations bigint[], listing_ids bytea[], listing_versions bigint[], seller_freezes boolean[], quota_uses bigint[], quota_starts bigint[], buyer_ids bytea[], unused_keys text[], order_ids bytea[], order_states text[]) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    locked BIGINT;
BEGIN
    PERFORM FROM unnest(wallet_ids, wallet_needs, wallet_freezes, wallet_events, wallet_fences)
        AS n (id, need, frozen, subscribed, fence),
        LATERAL (
            SELECT FROM wallets w WHERE w.id = n.id AND w.available_millicents >= n.need
                AND w.frozen = n.frozen AND w.subscribed = n.subscribed AND w.fence = n.fence
            FOR NO KEY UPDATE
        ) AS confirmed;
    GET DIAGNOSTICS locked = ROW_COUNT;
    -- After a wait for a lock, or a delay on the way, the time that the caller went by is out of date too.
    IF locked <> cardinality(wallet_ids) OR clock_timestamp() > to_timestamp((decided_at + 1000)::FLOAT8 / 1000) THEN
        RETURN false;
    END IF;
    IF cardinality(key_ids) > 0 THEN
        PERFORM FROM unnest(key_ids, key_scopes, key_ceilings, key_limits, key_periods, key_spendings, key_starts,
            key_expiries, key_revocations) AS n (id, scopes, ceiling, spend_limit, period, spent, since, expiry, revocation)
        WHERE (
            SELECT (k.scopes, k.max_price_millicents, k.limit_millicents, k.limit_period, k.spent_millicents,
                k.spent_since, k.expires_at, k.revoked_at)
                IS NOT DISTINCT FROM (n.scopes, n.ceiling, n.spend_limit, n.period, n.spent, n.since, n.expiry, n.revocation)
            FROM api_keys k WHERE k.id = n.id
        ) IS NOT TRUE;
        IF FOUND THEN RETURN false; END IF;
    END IF;
    IF cardinality(listing_ids) > 0 THEN
        PERFORM FROM unnest(listing_ids, listing_versions, seller_freezes, quota_uses, quota_starts)
            AS n (id, version, frozen, used, since)
        WHERE (
            SELECT (p.version, w.frozen, c.used, c.since) IS NOT DISTINCT FROM (n.version, n.frozen, n.used, n.since)
            FROM providers p JOIN wallets w ON w.id = p.wallet_id LEFT JOIN invocation_counts c ON c.provider_id = p.id
            WHERE p.id = n.id
        ) IS NOT TRUE;
        IF FOUND THEN RETURN false; END IF;
    END IF;
    IF cardinality(buyer_ids) > 0 THEN
        PERFORM FROM unnest(buyer_ids, unused_keys) AS n (buyer, key)
        WHERE (SELECT true FROM orders o WHERE o.buyer_id = n.buyer AND o.idempotency_key = n.key);
        IF FOUND THEN RETURN false; END IF;
    END IF;
    IF cardinality(order_ids) > 0 THEN
        PERFORM FROM unnest(order_ids, order_states) AS n (id, state)
        WHERE (SELECT o.state FROM orders o WHERE o.id = n.id) IS DISTINCT FROM n.state;
        IF FOUND THEN RETURN false; END IF;
    END IF;
    RETURN true;
END
$$;
CREATE TABLE public.__diesel_schema_migrations (
    version character varying(50) NOT NULL,
    run_on timestamp without time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);
CREATE TABLE public.actions (
    id bytea NOT NULL,
    kind text NOT NULL,
    subject text NOT NULL,
    reason text,
    created_at bigint NOT NULL
);
CREATE TABLE public.api_keys (
    id bytea NOT NULL,
    wallet_id bytea NOT NULL,
    key_hash bytea NOT NULL,
    key_prefix text NOT NULL,
    name text NOT NULL,
    scopes bigint NOT NULL,
    max_price_millicents bigint,
    limit_millicents bigint,
    limit_period text,
    spent_millicents public.amount NOT NULL,
    spent_since bigint NOT NULL,
    expires_at bigint,
    revoked_at bigint,
    last_used_at bigint,
    created_at bigint NOT NULL
);
CREATE TABLE public.catalog (
    seq bigint NOT NULL,
    provider_id bytea NOT NULL,
    listed boolean NOT NULL,
    price_millicents bigint NOT NULL,
    health text NOT NULL,
    category text,
    category_key text,
    orders bigint DEFAULT 0 NOT NULL,
    successes bigint DEFAULT 0 NOT NULL,
    median_ms bigint
);
ALTER TABLE public.catalog ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.catalog_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.catalog_terms (
    seq bigint NOT NULL,
    terms tsvector NOT NULL
);
CREATE TABLE public.catalog_words (
    word text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.contracts (
    provider_id bytea NOT NULL,
    method text NOT NULL,
    endpoint text NOT NULL,
    health_endpoint text,
    input_schema text,
    output_schema text,
    request_example text,
    response_example text
);
CREATE TABLE public.deliveries (
    id bytea NOT NULL,
    webhook_id bytea NOT NULL,
    event_id bytea NOT NULL,
    event_type text NOT NULL,
    created_at bigint NOT NULL,
    state text NOT NULL,
    next_attempt_at bigint,
    attempt_count integer NOT NULL,
    attempts text NOT NULL,
    order_id bytea,
    data text
);
CREATE TABLE public.invocation_counts (
    provider_id bytea NOT NULL,
    used bigint NOT NULL,
    since bigint NOT NULL
);
CREATE TABLE public.jobs (
    kind text NOT NULL,
    subject bytea NOT NULL,
    target text NOT NULL,
    due_at bigint NOT NULL,
    lease bigint
);
CREATE TABLE public.ledger (
    id bytea NOT NULL,
    kind text NOT NULL,
    payer_id bytea,
    payee_id bytea,
    amount_millicents public.positive_amount NOT NULL,
    fee_millicents public.amount NOT NULL,
    order_id bytea,
    reference text,
    created_at bigint NOT NULL,
    CONSTRAINT ledger_check CHECK (((fee_millicents)::bigint <= (amount_millicents)::bigint))
);
CREATE TABLE public.orders (
    id bytea NOT NULL,
    buyer_id bytea NOT NULL,
    api_key_id bytea NOT NULL,
    provider_id bytea NOT NULL,
    seller_id bytea NOT NULL,
    price_millicents public.amount NOT NULL,
    fee_millicents public.amount NOT NULL,
    idempotency_key text,
    created_at bigint NOT NULL,
    state text NOT NULL,
    claim bigint,
    deadline_at bigint,
    started_at bigint,
    completed_at bigint,
    refunded_at bigint,
    failure_code text,
    upstream_status integer,
    upstream_content_type text,
    result_encoding text,
    output_valid boolean,
    failure_detail text,
    upstream_body bytea,
    request_body bytea NOT NULL,
    result bytea,
    CONSTRAINT orders_check CHECK (((fee_millicents)::bigint <= (price_millicents)::bigint)),
    CONSTRAINT orders_check1 CHECK (((deadline_at IS NULL) = (completed_at IS NOT NULL)))
);
CREATE TABLE public.providers (
    id bytea NOT NULL,
    wallet_id bytea NOT NULL,
    version bigint NOT NULL,
    state text NOT NULL,
    limit_calls bigint,
    limit_period_seconds bigint,
    zid text NOT NULL,
    has_provider boolean NOT NULL,
    has_listing boolean NOT NULL,
    start_paused boolean NOT NULL,
    price_millicents public.amount NOT NULL,
    strict_output boolean NOT NULL,
    probes text NOT NULL,
    health_checked_at bigint,
    health_reason text,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    sealed_secret bytea,
    sealed_next_secret bytea,
    next_secret_at bigint,
    suspended_reason text,
    rejection_reason text,
    review_checks text NOT NULL,
    title text NOT NULL,
    category text,
    tags text NOT NULL,
    header_names text NOT NULL,
    sealed_headers bytea,
    description text
);
CREATE TABLE public.spent_challenges (
    id bytea NOT NULL
);
CREATE TABLE public.tallies (
    provider_id bytea NOT NULL,
    hour bigint NOT NULL,
    bucket integer NOT NULL,
    amount bigint NOT NULL
);
CREATE TABLE public.treasury (
    id integer NOT NULL,
    total_millicents bigint NOT NULL,
    fees_withdrawn_millicents public.amount NOT NULL,
    master_key_check bytea,
    CONSTRAINT treasury_id_check CHECK ((id = 1)),
    CONSTRAINT treasury_total_millicents_check CHECK (((total_millicents >= 0) AND (total_millicents <= '9007199254740991'::bigint)))
);
CREATE TABLE public.wallets (
    id bytea NOT NULL,
    available_millicents public.amount NOT NULL,
    held_millicents public.amount NOT NULL,
    fees_millicents public.amount NOT NULL,
    frozen boolean NOT NULL,
    subscribed bigint NOT NULL,
    address text NOT NULL,
    phrase_hash text NOT NULL,
    created_at bigint NOT NULL,
    fence bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.webhooks (
    id bytea NOT NULL,
    wallet_id bytea NOT NULL,
    events bigint NOT NULL,
    past_events bigint NOT NULL,
    enabled boolean NOT NULL,
    scheme text NOT NULL,
    signature_header text NOT NULL,
    event_header text NOT NULL,
    sealed_url bytea NOT NULL,
    sealed_secret bytea NOT NULL,
    sealed_old_secret bytea,
    overlap_ends_at bigint,
    failing_since bigint,
    disabled_reason text,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);
INSERT INTO public.__diesel_schema_migrations VALUES ('0001', '2026-12-25 09:52:31.78178');
INSERT INTO public.__diesel_schema_migrations VALUES ('0002', '2026-12-25 09:52:31.78178');
INSERT INTO public.actions VALUES ('\x01a2ac9dcaf777169611f5d79dd02621', 'deposit', 'zw_9cb567787a4ef81927dc5546dcdb02782c78b06a', '01a2ac9d-caf1-73de-a3ae-fed227a8537c', 1798192351987);
INSERT INTO public.actions VALUES ('\x01a2ac9dcb8c736f936b3da91cbeae8b', 'refund', '01a2ac9d-cb7d-74f7-8500-bdcc49245d7b', 'Wrong city.', 1798192352133);
INSERT INTO public.actions VALUES ('\x01a2ac9dcc1875b58f6a6a67ab5bb014', 'suspend', '01a2ac9d-cbfc-75b5-9f70-78203b38a84b', 'Misleading.', 1798192352278);
INSERT INTO public.actions VALUES ('\x01a2ac9dcc1f71488b6d33b10cd121e5', 'withdrawal', 'zw_66c4b511a5e6dffbcd287ba1dedacf3b4faabdc3', 'payout to zw_66c4b511a5e6dffbcd287ba1dedacf3b4faabdc3', 1798192352284);
INSERT INTO public.actions VALUES ('\x01a2ac9dcc2476dd8ada13096ccc58f9', 'withdrawal', 'fees', 'payout to fees', 1798192352289);
INSERT INTO public.actions VALUES ('\x01a2ac9dcc4c70528bef3eb285db8720', 'freeze', '01a2ac9d-cc43-7223-adc6-0d8eec6cf803', NULL, 1798192352329);
INSERT INTO public.api_keys VALUES ('\x01a2ac9dcb4b76688265ed6e4e816cd1', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\xe538a4df9ac2ceb5ba75bc7bc438831642d0eefc978d478b22b701086f6c4a3f', 'zam_737c957e', 'expiring', 12288, NULL, NULL, NULL, 0, 0, 32472144000000, NULL, NULL, 1798192352075);
INSERT INTO public.api_keys VALUES ('\x01a2ac9dcb477248a05865db55039877', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\xcb48a55133b53cb87a64ffc792026ad091d1c1ef2253fae24cd484cb318d8cbe', 'zam_779a1792', 'agent', 12288, NULL, NULL, NULL, 0, 0, NULL, 1798192352078, NULL, 1798192352071);
INSERT INTO public.api_keys VALUES ('\x01a2ac9dcac777c2bf7aebd6311753c3', '\x01a2ac9dcac777c2bf7aebd56c389bcb', '\xc024590e530eb20150e8a3ac04afe0bd9b59f2dd8be3aeae9fc825077c2a9cac', 'zam_b404ab4c', 'First key', 131071, NULL, NULL, NULL, 0, 0, NULL, NULL, 1798192352866, 1798192351943);
INSERT INTO public.api_keys VALUES ('\x01a2ac9dcaeb72bbbee142e36f721d5e', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x6b38ef8a3900e91182e82205c39bfab47a58fd6621c4beabeb7e2bde7f2ee8d4', 'zam_93747566', 'First key', 131071, NULL, NULL, NULL, 0, 0, NULL, NULL, 1798192352866, 1798192351979);
INSERT INTO public.api_keys VALUES ('\x01a2ac9dcb43710c8f96805d075946bc', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\xddf2e048e4639279ed117019bf4d20e59d6cb49207e338ca4b758e8714a53f6f', 'zam_1f8aaa78', 'agent', 12288, 1000, 20000, 'total', 4000, 0, NULL, NULL, 1798192352866, 1798192352067);
INSERT INTO public.api_keys VALUES ('\x01a2ac9dcc437223adc60d8f06d112e7', '\x01a2ac9dcc437223adc60d8eec6cf803', '\x8758db675ff66f9efaa71797beb4618345e3fc67c36c9499bc04faf3dfadedc0', 'zam_c9259227', 'First key', 131071, NULL, NULL, NULL, 0, 0, NULL, NULL, 1798192352866, 1798192352323);
INSERT INTO public.api_keys VALUES ('\x01a2ac9dcf0570e8b6ffc5ff4ff32c0b', '\x01a2ac9dcf0570e8b6ffc5fe998efa48', '\xcf5d9a88358a99b779a67cad1b30a296487501a24d89b9f60ddffa57de5b35d4', 'zam_038dedbe', 'First key', 131071, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL, 1798192353029);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (2, '\x01a2ac9dcb9174b893f0e9527d8855d0', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (3, '\x01a2ac9dcb98730ea7fb5a89a0bdd6db', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (4, '\x01a2ac9dcbb7772c99b8bddc1979c132', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (5, '\x01a2ac9dcbd875d1b9c954a4befa7b03', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (6, '\x01a2ac9dcbfc75b59f7078203b38a84b', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (1, '\x01a2ac9dcafd77bc827e55e59714ec1f', true, 1000, 'healthy', 'Data', 'data', 6, 5, 1);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (7, '\x01a2ac9dcf0d7026ba3edcc5363e7d12', true, 200, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog_terms VALUES (1, '''1meteo'' ''2meteo'' ''2weather'' ''3ani'' ''3any'' ''3citi'' ''3city'' ''3for'' ''3forecast'' ''3forecasts'' ''3meteo'' ''3weather'' ''43a6eb0790f39ac87c94f'' ''5e5e72beb4e3c6926d3dc''');
INSERT INTO public.catalog_terms VALUES (4, '''1paus'' ''1paused'' ''2paus'' ''2paused'' ''3paus'' ''3paused''');
INSERT INTO public.catalog_terms VALUES (5, '');
INSERT INTO public.catalog_terms VALUES (6, '''1suspend'' ''1suspended'' ''2suspend'' ''2suspended'' ''3suspend'' ''3suspended''');
INSERT INTO public.catalog_terms VALUES (7, '''1slow'' ''2slow'' ''3slow''');
INSERT INTO public.catalog_words VALUES ('ani');
INSERT INTO public.catalog_words VALUES ('any');
INSERT INTO public.catalog_words VALUES ('citi');
INSERT INTO public.catalog_words VALUES ('city');
INSERT INTO public.catalog_words VALUES ('for');
INSERT INTO public.catalog_words VALUES ('forecast');
INSERT INTO public.catalog_words VALUES ('forecasts');
INSERT INTO public.catalog_words VALUES ('meteo');
INSERT INTO public.catalog_words VALUES ('weather');
INSERT INTO public.catalog_words VALUES ('paus');
INSERT INTO public.catalog_words VALUES ('paused');
INSERT INTO public.catalog_words VALUES ('archiv');
INSERT INTO public.catalog_words VALUES ('archived');
INSERT INTO public.catalog_words VALUES ('suspend');
INSERT INTO public.catalog_words VALUES ('suspended');
INSERT INTO public.catalog_words VALUES ('slow');
INSERT INTO public.contracts VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 'POST', 'http://127.77.9.88:44039/run', 'http://127.77.9.88:44039/health', '{"type":"object"}', '{"type":"object"}', '{}', '{}');
INSERT INTO public.contracts VALUES ('\x01a2ac9dcb9174b893f0e9527d8855d0', 'POST', 'http://127.77.9.88:44039/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ac9dcb98730ea7fb5a89a0bdd6db', 'POST', 'http://127.77.9.88:44039/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ac9dcbb7772c99b8bddc1979c132', 'POST', 'http://127.77.9.88:44039/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ac9dcbd875d1b9c954a4befa7b03', 'POST', 'http://127.77.9.88:44039/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ac9dcbfc75b59f7078203b38a84b', 'POST', 'http://127.77.9.88:44039/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ac9dcf0d7026ba3edcc5363e7d12', 'POST', 'http://127.77.9.88:44039/slow', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('\x01a2ac9dcc5b7419814ea624e791f684', '\x01a2ac9dcc5475969153094cd5053c32', '\x01a2ac9dcc5b7419814ea6233c072522', 'webhook.test', 1798192352346, 'delivered', NULL, 1, '[{"startedAt":"2026-12-25T09:52:32.353Z","status":200,"durationMs":1,"responseBody":"{\"id\":\"01a2ac9d-cc5b-7419-814e-a6233c072522\",\"type\":\"webhook.test\",\"timestamp\":\"2026-12-25T09:52:32.353Z\",\"data\":{\"id\":\"01a2ac9d-cc54-7596-9153-094cd5053c32\",\"url\":\"http://127.77.9.88:44039[hidden]\",\"events\":[\"sale.failed\"],\"scheme\":\"standard\",\"signatureHeader\":\"X-ZAM-Webhook-Signature\",\"eventHeader\":\"X-ZAM-Event\",\"enabled\":true,\"disabledReason\":null,\"failingSince\":null,\"overlapEndsAt\":null,\"createdAt\":\"2026-12-25T09:52:32.339Z\",\"updatedAt\":\"2026-12-25T09:52:32.339Z\"}}","error":null}]', NULL, NULL);
INSERT INTO public.deliveries VALUES ('\x01a2ac9dcc7f731f8bcc48e88da423b8', '\x01a2ac9dcc7872249dcd17e7f4523fb6', '\x01a2ac9dcc7f731f8bcc48e75248e214', 'webhook.test', 1798192352382, 'pending', 1798196432135, 1, '[{"startedAt":"2026-12-25T09:52:32.390Z","status":503,"durationMs":1,"responseBody":"Try later.","error":null}]', NULL, NULL);
INSERT INTO public.deliveries VALUES ('\x01a2ac9dcca37400ac00437d25f400cb', '\x01a2ac9dcc9c741ea2d5f4dacb2153be', '\x01a2ac9dcca37400ac00437cac86e15c', 'webhook.test', 1798192352418, 'failed', NULL, 1, '[{"startedAt":"2026-12-25T09:52:32.426Z","status":410,"durationMs":1,"responseBody":"","error":null}]', NULL, NULL);
INSERT INTO public.invocation_counts VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 6, 1798156800000);
INSERT INTO public.jobs VALUES ('probe', '\x01a2ac9dcafd77bc827e55e59714ec1f', 'http://127.77.9.88:44039', 1798253662500, NULL);
INSERT INTO public.jobs VALUES ('delivery', '\x01a2ac9dcc7f731f8bcc48e88da423b8', '01a2ac9d-cc78-7224-9dcd-17e7f4523fb6', 1798196432135, NULL);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcacb7322bb006618b5182ece', 'signup_credit', NULL, '\x01a2ac9dcac777c2bf7aebd56c389bcb', 500, 0, NULL, NULL, 1798192351943);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcaed765890b339e75dfa5cc0', 'signup_credit', NULL, '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', 500, 0, NULL, NULL, 1798192351979);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcaf5727aa80471ab1c48226a', 'deposit', NULL, '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', 100000, 0, NULL, '01a2ac9d-caf1-73de-a3ae-fed227a8537c', 1798192351987);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcb5a722a8dbefd7e65007950', 'sale', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, '\x01a2ac9dcb5271bc95933dbb5906a42c', NULL, 1798192352090);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcb6476a1905928fc59771dec', 'sale', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, '\x01a2ac9dcb5f747f88d77068a71205ee', NULL, 1798192352100);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcb6c700299435154cf34797c', 'sale', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, '\x01a2ac9dcb6973458b7097370ab34ea9', NULL, 1798192352108);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcb7277bc9dc99667a0fbed5c', 'sale', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, '\x01a2ac9dcb6f72fe9e52e079e35f4b12', NULL, 1798192352114);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcb81704f82540b3ccbf27684', 'sale', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, '\x01a2ac9dcb7d74f78500bdcc49245d7b', NULL, 1798192352129);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcb897086b9e74560c379f00a', 'refund', '\x01a2ac9dcac777c2bf7aebd56c389bcb', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', 1000, 25, '\x01a2ac9dcb7d74f78500bdcc49245d7b', NULL, 1798192352133);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcc1d74a08fa5decc8ad6fdaa', 'withdrawal', '\x01a2ac9dcac777c2bf7aebd56c389bcb', NULL, 50, 0, NULL, 'payout to zw_66c4b511a5e6dffbcd287ba1dedacf3b4faabdc3', 1798192352284);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcc22729b97bd8666187b5f0c', 'withdrawal', NULL, NULL, 50, 0, NULL, 'payout to fees', 1798192352289);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcc4576b7837124fb3aaa861c', 'signup_credit', NULL, '\x01a2ac9dcc437223adc60d8eec6cf803', 500, 0, NULL, NULL, 1798192352323);
INSERT INTO public.ledger VALUES ('\x01a2ac9dcf07721aa4a7497a00ce2bce', 'signup_credit', NULL, '\x01a2ac9dcf0570e8b6ffc5fe998efa48', 500, 0, NULL, NULL, 1798192353029);
INSERT INTO public.orders VALUES ('\x01a2ac9dcb5271bc95933dbb5906a42c', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcb43710c8f96805d075946bc', '\x01a2ac9dcafd77bc827e55e59714ec1f', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, 'exact', 1798192352084, 'completed', NULL, NULL, 1798192352084, 1798192352090, NULL, NULL, 200, 'application/json', 'json', true, NULL, NULL, '\x7b227a223a203132333435363738393031323334353637383930313233343536373839302c2270223a312e31302c202274657874223a225c7530303030c3a95c2ff09f9880227d', '\x7b227a223a203132333435363738393031323334353637383930313233343536373839302c2270223a312e31302c202274657874223a225c7530303030c3a95c2ff09f9880227d');
INSERT INTO public.orders VALUES ('\x01a2ac9dcb5f747f88d77068a71205ee', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcb43710c8f96805d075946bc', '\x01a2ac9dcafd77bc827e55e59714ec1f', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, NULL, 1798192352096, 'completed', NULL, NULL, 1798192352096, 1798192352100, NULL, NULL, 200, 'text/plain; charset=utf-8', 'text', false, NULL, NULL, '\x7b227265706c79223a2274657874227d', '\x224772c3bcc39f6522');
INSERT INTO public.orders VALUES ('\x01a2ac9dcb6973458b7097370ab34ea9', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcb43710c8f96805d075946bc', '\x01a2ac9dcafd77bc827e55e59714ec1f', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, NULL, 1798192352105, 'completed', NULL, NULL, 1798192352105, 1798192352108, NULL, NULL, 200, 'image/png', 'base64', false, NULL, NULL, '\x7b227265706c79223a226279746573227d', '\x226951442f22');
INSERT INTO public.orders VALUES ('\x01a2ac9dcb6f72fe9e52e079e35f4b12', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcb43710c8f96805d075946bc', '\x01a2ac9dcafd77bc827e55e59714ec1f', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, NULL, 1798192352111, 'completed', NULL, NULL, 1798192352111, 1798192352114, NULL, NULL, 204, NULL, NULL, false, NULL, NULL, '\x7b227265706c79223a226e6f7468696e67227d', NULL);
INSERT INTO public.orders VALUES ('\x01a2ac9dcb7573b4aced56ba678fb7cd', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcb43710c8f96805d075946bc', '\x01a2ac9dcafd77bc827e55e59714ec1f', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, NULL, 1798192352117, 'failed', NULL, NULL, 1798192352117, 1798192352120, NULL, 'upstream_error', 503, 'text/plain', NULL, NULL, 'status 503: Try later.', '\x547279206c617465722e', '\x7b227265706c79223a226572726f72227d', NULL);
INSERT INTO public.orders VALUES ('\x01a2ac9dcb7d74f78500bdcc49245d7b', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', '\x01a2ac9dcb43710c8f96805d075946bc', '\x01a2ac9dcafd77bc827e55e59714ec1f', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1000, 25, NULL, 1798192352125, 'completed', NULL, NULL, 1798192352125, 1798192352129, 1798192352133, NULL, 200, 'application/json', 'json', true, NULL, NULL, '\x7b7d', '\x7b7d');
INSERT INTO public.orders VALUES ('\x01a2ac9dcf2773d38b98a52395bac0bb', '\x01a2ac9dcf0570e8b6ffc5fe998efa48', '\x01a2ac9dcf0570e8b6ffc5ff4ff32c0b', '\x01a2ac9dcf0d7026ba3edcc5363e7d12', '\x01a2ac9dcf0570e8b6ffc5fe998efa48', 200, 5, NULL, 1798192353064, 'running', -3890443509010147902, 1798192593064, 1798192353064, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '\x226f70656e22', NULL);
INSERT INTO public.orders VALUES ('\x01a2ac9dcf6677dda0771b0c7f0c9f59', '\x01a2ac9dcf0570e8b6ffc5fe998efa48', '\x01a2ac9dcf0570e8b6ffc5ff4ff32c0b', '\x01a2ac9dcf0d7026ba3edcc5363e7d12', '\x01a2ac9dcf0570e8b6ffc5fe998efa48', 200, 5, NULL, 1798192353126, 'pending', NULL, 1798192413126, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '\x226f70656e22', NULL);
INSERT INTO public.providers VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 4, 'published', 1000, 86400, 'ZL-8AR617RQG3F2', true, true, false, 1000, false, '+', 1798192352042, NULL, 1798192351997, 1798192352062, '\x97eef62fe07f1f6cf8e8902fe7d8676b3acc03eac8666f057debd7465235dff712f96dfa2b7a3eec6fa74c564fb03a273799d2f1c7c9e107078dfe6212f817d1400598ab24ebcd1bbe3aff960ac63565608e6e133ea4a642f7e7', '\xdb222c54fe8c61a30ac24efff7f803d9bce74dd2b0d4e180165a919047e27904f35fadf4930a60392042277ae5604356c577a15e73135f1f4872cf8eb9e851af7234db87f9776893d7bb15746a72fa0630ed9af538904801039b', 1798195952062, NULL, NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'Météo', 'Data', '["weather"]', '["Authorization"]', '\x470f270afbb114d95f618873e0a5774f4baf98fa00001d666f16e70bce3a41072eb143662de3a6d7f0a2110d6ca279af8b79a1d7755c5a0c88ce941836be56ba0a469919dd9084c5de7958435f611e9245450bb161be6207e6', 'Forecasts for any city.');
INSERT INTO public.providers VALUES ('\x01a2ac9dcb9174b893f0e9527d8855d0', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 1, 'draft', NULL, NULL, 'ZL-8JZRA5NGCB4A', false, true, false, 1000, false, '', NULL, NULL, 1798192352145, 1798192352145, NULL, NULL, NULL, NULL, NULL, '[]', 'Draft', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ac9dcb98730ea7fb5a89a0bdd6db', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 2, 'pending_review', NULL, NULL, 'ZL-00YXBQP1R7KN', true, false, false, 1000, false, '', NULL, NULL, 1798192352152, 1798192352165, NULL, NULL, NULL, NULL, 'content: Remove the control or direction character U+202E from title.', '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"failed","message":"Remove the control or direction character U+202E from title."}]', 'Rejected ‮', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ac9dcbb7772c99b8bddc1979c132', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 3, 'paused', NULL, NULL, 'ZL-R1GPZWH34P8R', true, true, false, 1000, false, '', NULL, NULL, 1798192352183, 1798192352210, NULL, NULL, NULL, NULL, NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'paused', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ac9dcbd875d1b9c954a4befa7b03', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 3, 'archived', NULL, NULL, 'ZL-89SYK6957JMP', true, true, false, 1000, false, '', NULL, NULL, 1798192352216, 1798192352245, NULL, NULL, NULL, NULL, NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'archived', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ac9dcbfc75b59f7078203b38a84b', '\x01a2ac9dcac777c2bf7aebd56c389bcb', 3, 'published', NULL, NULL, 'ZL-W1ZMME5EZK9M', true, true, false, 1000, false, '', NULL, NULL, 1798192352252, 1798192352278, NULL, NULL, NULL, 'Misleading.', NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'Suspended', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ac9dcf0d7026ba3edcc5363e7d12', '\x01a2ac9dcf0570e8b6ffc5fe998efa48', 2, 'published', NULL, NULL, 'ZL-1F0XSPP1WS8D', true, true, false, 200, false, '', NULL, NULL, 1798192353037, 1798192353045, NULL, NULL, NULL, NULL, NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'Slow', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.spent_challenges VALUES ('\x01a2ac9dcaa171899e7634a0e288813c');
INSERT INTO public.spent_challenges VALUES ('\x01a2ac9dcad27b829132c8a722be1264');
INSERT INTO public.spent_challenges VALUES ('\x01a2ac9dcc2675f2833ef381946f9736');
INSERT INTO public.spent_challenges VALUES ('\x01a2ac9dceed74358cef5a4fd890504e');
INSERT INTO public.tallies VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 0, -1, 1);
INSERT INTO public.tallies VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 0, 0, 1);
INSERT INTO public.tallies VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 0, 1, 4);
INSERT INTO public.tallies VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 1798189200000, -2, 1);
INSERT INTO public.tallies VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 1798189200000, -1, 1);
INSERT INTO public.tallies VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 1798189200000, 0, 1);
INSERT INTO public.tallies VALUES ('\x01a2ac9dcafd77bc827e55e59714ec1f', 1798189200000, 1, 4);
INSERT INTO public.treasury VALUES (1, 101900, 50, '\x339f5b9c7a2f26ee4da6a3d6633242a58af35570032673e455767c89d81e0124');
INSERT INTO public.wallets VALUES ('\x01a2ac9dcaeb72bbbee142e2ec0ffc30', 96500, 0, 0, false, 8, 'zw_9cb567787a4ef81927dc5546dcdb02782c78b06a', '$argon2id$v=19$m=19456,t=2,p=1$c0FJyyhzQ5Nay3prnkB6Mg$vrVYSoFD6+0URHY7zrfGcClLlYJvm59R2bbS/BdiNuk', 1798192351979, 0);
INSERT INTO public.wallets VALUES ('\x01a2ac9dcf0570e8b6ffc5fe998efa48', 100, 400, 0, false, 0, 'zw_65aaa7b747974e705437e2891b7a68b1fbe8d6f9', '$argon2id$v=19$m=19456,t=2,p=1$tEF8mG6TEG6AlkbtaF2aIw$EK4b739sIQUskDLZ1vCbZmhoPopyA0650Pit8gri2mw', 1798192353029, 0);
INSERT INTO public.wallets VALUES ('\x01a2ac9dcac777c2bf7aebd56c389bcb', 4350, 0, 100, false, 0, 'zw_66c4b511a5e6dffbcd287ba1dedacf3b4faabdc3', '$argon2id$v=19$m=19456,t=2,p=1$VUYhmZ6wDd8OJkvPogBdYA$ff/7AGDksgSSbNaNyihdxWXqNOJ+HiOZpxlS2E29qOY', 1798192351943, 0);
INSERT INTO public.wallets VALUES ('\x01a2ac9dcc437223adc60d8eec6cf803', 500, 0, 0, true, 0, 'zw_985e7ca2a95c1cb2a12af0505330a46b7eda48c8', '$argon2id$v=19$m=19456,t=2,p=1$N2fhPfunsvrnvNJeC4dwRw$nCgpViRxhQc9meVyburfmRdh+3XqrxJ7zMpeYZxxDOQ', 1798192352323, 0);
INSERT INTO public.webhooks VALUES ('\x01a2ac9dcc7872249dcd17e7f4523fb6', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', 8, 8, true, 'body', 'X-ZAM-Webhook-Signature', 'X-ZAM-Event', '\x70fc78454421ad82b6bc50b7a0778545861906e9143ec0784fe743f350c2480926cc9d1f06ba82f9afa9b9345986594dcc9b174166193e9d275199ec10d857eafb0ac95a26220463afb1', '\xad119767cfba4cf3766208ea2b33633c7fb9b7376e8e49d2b42af1f7ba258b2c1caac93492817f83245f86f58b7416c519a3338d2f44c8811f5ed461af56a992927fb9bbd599279ce742ff7dfeed33fc1d6ffdc4261276b12c71', NULL, NULL, 1798192352391, NULL, 1798192352376, 1798192352376);
INSERT INTO public.webhooks VALUES ('\x01a2ac9dcc9c741ea2d5f4dacb2153be', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', 8, 8, false, 'timestamped', 'X-ZAM-Webhook-Signature', 'X-ZAM-Event', '\xb7054881904646ef85c63a8ae604f5a47f29126c9a69e4534a81a73a9701eefbfb0ff10f1104cc9c47495d6df85da40c6871242ad6e3b5fd21b64eeafe14280257a1f204ed01be5a7791', '\x711d09180e3772a790a8ab19ddfb76e99a7ba73e5a3f25d6c399a66b5d23560348b80f709e39091af6013a4e7eb940b561d24b6c455b3c9783cd7c697298f5d7119f55f5757db667691833eaa2172d8c8864682405e277019391', NULL, NULL, 1798192352427, 'The endpoint answered 410 Gone.', 1798192352412, 1798192352427);
INSERT INTO public.webhooks VALUES ('\x01a2ac9dcc5475969153094cd5053c32', '\x01a2ac9dcaeb72bbbee142e2ec0ffc30', 8, 8, true, 'standard', 'X-ZAM-Webhook-Signature', 'X-ZAM-Event', '\x73bd95cc884fe923678f41045f79a5ea9f2941864aa44e0c45cfbe575b7235fc06c94c643c1b5852ab2a8738e3bae96c4a7cb110f70433ecc670aa9064aae5bff22efed1f0392d06', '\xfd25baade7502455044c2d2732dcbd7f408a30d58b020bd1dbb8ae348bda197ff9fb20955c7b9d398366c25878a211d214a4003e19e85f3c18c9b10ae0a631528cc1b2a6dcea069ac459e333cf9cea59c63734f27caa27aaecbc', '\xb68c005cf622301e1e46268eab45fc37f71015af8e0a4465b74ba236e8a70a1eeeaf584e6309d21cc121c211ae33ec3b13d5fb61da74fe39db5f78e6c32327d1122f28128399c41c8e4b5d157265f8ab6833693d135ac3026c9d', 1798195952446, NULL, NULL, 1798192352339, 1798192352446);
SELECT pg_catalog.setval('public.catalog_seq_seq', 7, true);
ALTER TABLE ONLY public.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.actions
    ADD CONSTRAINT actions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_key_hash_key UNIQUE (key_hash);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.catalog
    ADD CONSTRAINT catalog_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.catalog
    ADD CONSTRAINT catalog_provider_id_key UNIQUE (provider_id);
ALTER TABLE ONLY public.catalog_terms
    ADD CONSTRAINT catalog_terms_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.catalog_words
    ADD CONSTRAINT catalog_words_pkey PRIMARY KEY (word);
ALTER TABLE ONLY public.contracts
    ADD CONSTRAINT contracts_pkey PRIMARY KEY (provider_id);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.invocation_counts
    ADD CONSTRAINT invocation_counts_pkey PRIMARY KEY (provider_id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (subject, kind);
ALTER TABLE ONLY public.ledger
    ADD CONSTRAINT ledger_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.providers
    ADD CONSTRAINT providers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.providers
    ADD CONSTRAINT providers_zid_key UNIQUE (zid);
ALTER TABLE ONLY public.spent_challenges
    ADD CONSTRAINT spent_challenges_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tallies
    ADD CONSTRAINT tallies_pkey PRIMARY KEY (provider_id, hour, bucket);
ALTER TABLE ONLY public.treasury
    ADD CONSTRAINT treasury_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.wallets
    ADD CONSTRAINT wallets_address_key UNIQUE (address);
ALTER TABLE ONLY public.wallets
    ADD CONSTRAINT wallets_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_pkey PRIMARY KEY (id);
CREATE INDEX api_keys_by_wallet ON public.api_keys USING btree (wallet_id, id) WHERE (revoked_at IS NULL);
CREATE INDEX catalog_by_category ON public.catalog USING btree (category_key, category) WHERE listed;
CREATE INDEX catalog_by_orders ON public.catalog USING btree (orders, seq) WHERE listed;
CREATE INDEX catalog_by_price ON public.catalog USING btree (price_millicents, seq DESC) WHERE listed;
CREATE INDEX catalog_terms_index ON public.catalog_terms USING gin (terms) WITH (gin_pending_list_limit='256');
CREATE INDEX deliveries_by_webhook ON public.deliveries USING btree (webhook_id, id);
CREATE INDEX jobs_by_target ON public.jobs USING btree (kind, target, due_at);
CREATE INDEX jobs_due ON public.jobs USING btree (kind, due_at, target);
CREATE INDEX ledger_by_payee ON public.ledger USING btree (payee_id, id);
CREATE INDEX ledger_by_payer ON public.ledger USING btree (payer_id, id);
CREATE UNIQUE INDEX ledger_by_reference ON public.ledger USING btree (reference) WHERE (reference IS NOT NULL);
CREATE INDEX orders_by_buyer ON public.orders USING btree (buyer_id, id);
CREATE UNIQUE INDEX orders_by_idempotency_key ON public.orders USING btree (buyer_id, idempotency_key) WHERE (idempotency_key IS NOT NULL);
CREATE INDEX orders_by_provider ON public.orders USING btree (provider_id, id);
CREATE INDEX orders_open ON public.orders USING btree (deadline_at) WHERE (deadline_at IS NOT NULL);
CREATE INDEX providers_by_wallet ON public.providers USING btree (wallet_id, id, state);
CREATE INDEX tallies_by_hour ON public.tallies USING btree (hour);
CREATE INDEX webhooks_by_wallet ON public.webhooks USING btree (wallet_id, id);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_wallet_id_fkey FOREIGN KEY (wallet_id) REFERENCES public.wallets(id);
ALTER TABLE ONLY public.catalog
    ADD CONSTRAINT catalog_provider_id_fkey FOREIGN KEY (provider_id) REFERENCES public.providers(id);
ALTER TABLE ONLY public.contracts
    ADD CONSTRAINT contracts_provider_id_fkey FOREIGN KEY (provider_id) REFERENCES public.providers(id);
ALTER TABLE ONLY public.invocation_counts
    ADD CONSTRAINT invocation_counts_provider_id_fkey FOREIGN KEY (provider_id) REFERENCES public.providers(id);
ALTER TABLE ONLY public.providers
    ADD CONSTRAINT providers_wallet_id_fkey FOREIGN KEY (wallet_id) REFERENCES public.wallets(id);
ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_wallet_id_fkey FOREIGN KEY (wallet_id) REFERENCES public.wallets(id);
