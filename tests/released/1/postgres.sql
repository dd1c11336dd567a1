SELECT pg_catalog.set_config('search_path', '', false);
CREATE DOMAIN public.amount AS bigint
	CONSTRAINT amount_check CHECK ((VALUE >= 0));
CREATE DOMAIN public.positive_amount AS bigint
	CONSTRAINT positive_amount_check CHECK ((VALUE > 0));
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
    created_at bigint NOT NULL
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
INSERT INTO public.__diesel_schema_migrations VALUES ('0001', '2026-12-25 04:18:14.436426');
INSERT INTO public.actions VALUES ('\x01a2ab6bbe367184a4453a8032aa1a27', 'deposit', 'zw_eba3130ba7470e5665786a863590f2d74a20cb73', '01a2ab6b-be31-768c-bbb1-b4e9fe63d632', 1798172294707);
INSERT INTO public.actions VALUES ('\x01a2ab6bbec9717db6c1d7afc74b5e8d', 'refund', '01a2ab6b-bebb-74f7-9136-57515d9f1559', 'Wrong city.', 1798172294851);
INSERT INTO public.actions VALUES ('\x01a2ab6bbf4872fd81e4683e080f0299', 'suspend', '01a2ab6b-bf2c-70c3-b618-e21db28c7dfb', 'Misleading.', 1798172294982);
INSERT INTO public.actions VALUES ('\x01a2ab6bbf4f719491b18a10b3a02f7b', 'withdrawal', 'zw_a522f7e6108e095dc5f606f09e2d8f7a4e633ee5', 'payout to zw_a522f7e6108e095dc5f606f09e2d8f7a4e633ee5', 1798172294988);
INSERT INTO public.actions VALUES ('\x01a2ab6bbf5677f1bc9687b2df622cce', 'withdrawal', 'fees', 'payout to fees', 1798172294996);
INSERT INTO public.actions VALUES ('\x01a2ab6bbf7d71c78f5aa8b9f41a4c03', 'freeze', '01a2ab6b-bf76-7098-ba36-29b437f12805', NULL, 1798172295036);
INSERT INTO public.api_keys VALUES ('\x01a2ab6bbe89734c9fbf0e62528cec8a', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x503c355b5e119614eaff3e1e29456a11821b40fda6f54c25216dc9d372ee2a01', 'zam_0deb1a97', 'expiring', 12288, NULL, NULL, NULL, 0, 0, 32472144000000, NULL, NULL, 1798172294794);
INSERT INTO public.api_keys VALUES ('\x01a2ab6bbe8475d2aeebaab336aee640', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x068ab5d89334865d452fcc222efbb9b2d8114347805184f2f8da8c2776ce4d07', 'zam_65ca92ee', 'agent', 12288, NULL, NULL, NULL, 0, 0, NULL, 1798172294798, NULL, 1798172294789);
INSERT INTO public.api_keys VALUES ('\x01a2ab6bbe0d7194aea2e0fc6d34d0fa', '\x01a2ab6bbe0d7194aea2e0fb25829348', '\xb101ffb311cbe1f42146446968b88fa44f71e1d605ba94fa171433b0d30d92b4', 'zam_d333d6a1', 'First key', 131071, NULL, NULL, NULL, 0, 0, NULL, NULL, 1798172295530, 1798172294670);
INSERT INTO public.api_keys VALUES ('\x01a2ab6bbe2d7235a45b51fa9fddfba5', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x3ead47e4b02a5e779b5adf66d8b9df97c256118d976d58439b7e0d2aa49897f2', 'zam_1cc9e2c4', 'First key', 131071, NULL, NULL, NULL, 0, 0, NULL, NULL, 1798172295530, 1798172294702);
INSERT INTO public.api_keys VALUES ('\x01a2ab6bbe7e748a9ddd1455bcb8b1c2', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\xdaca4c79dce8eb1634f927e9e0b2cb989eb8e410b55097ddba8c02e06a8eea31', 'zam_7f8ca3c8', 'agent', 12288, 1000, 20000, 'total', 4000, 0, NULL, NULL, 1798172295530, 1798172294782);
INSERT INTO public.api_keys VALUES ('\x01a2ab6bbf767098ba3629b549968a2e', '\x01a2ab6bbf767098ba3629b437f12805', '\x6decb7aea0a3aa835762ac3ec6a42b1053b66c4dcf61974d1d126077d7e9a887', 'zam_80888bb6', 'First key', 131071, NULL, NULL, NULL, 0, 0, NULL, NULL, 1798172295530, 1798172295031);
INSERT INTO public.api_keys VALUES ('\x01a2ab6bc1fa766ba76f374e4fc66142', '\x01a2ab6bc1fa766ba76f374daa4855b5', '\x91a4d0fe7317c4269645ff7ec83807c877e441170ac57e21f454676fba21457b', 'zam_abdf57e3', 'First key', 131071, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL, 1798172295675);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (2, '\x01a2ab6bbece702484e435fc9f61a5d4', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (3, '\x01a2ab6bbed3771eb5b8d48be6d83bea', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (4, '\x01a2ab6bbeed778db628a227bf4dfd5d', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (5, '\x01a2ab6bbf0d750cac07f4024fda3ef5', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (6, '\x01a2ab6bbf2c70c3b618e21db28c7dfb', false, 1000, 'unknown', NULL, NULL, 0, 0, NULL);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (1, '\x01a2ab6bbe3a769cada2fcead884febb', true, 1000, 'healthy', 'Data', 'data', 6, 5, 1);
INSERT INTO public.catalog OVERRIDING SYSTEM VALUE VALUES (7, '\x01a2ab6bc20072318d274e7657898556', true, 200, 'unknown', NULL, NULL, 0, 0, NULL);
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
INSERT INTO public.contracts VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 'POST', 'http://127.77.251.233:38439/run', 'http://127.77.251.233:38439/health', '{"type":"object"}', '{"type":"object"}', '{}', '{}');
INSERT INTO public.contracts VALUES ('\x01a2ab6bbece702484e435fc9f61a5d4', 'POST', 'http://127.77.251.233:38439/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ab6bbed3771eb5b8d48be6d83bea', 'POST', 'http://127.77.251.233:38439/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ab6bbeed778db628a227bf4dfd5d', 'POST', 'http://127.77.251.233:38439/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ab6bbf0d750cac07f4024fda3ef5', 'POST', 'http://127.77.251.233:38439/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ab6bbf2c70c3b618e21db28c7dfb', 'POST', 'http://127.77.251.233:38439/run', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.contracts VALUES ('\x01a2ab6bc20072318d274e7657898556', 'POST', 'http://127.77.251.233:38439/slow', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('\x01a2ab6bbf8b7752a9b979938687a443', '\x01a2ab6bbf84750abe4a7ae1d07086e5', '\x01a2ab6bbf8b7752a9b9799206c42bb3', 'webhook.test', 1798172295051, 'delivered', NULL, 1, '[{"startedAt":"2026-12-25T04:18:15.060Z","status":200,"durationMs":1,"responseBody":"{\"id\":\"01a2ab6b-bf8b-7752-a9b9-799206c42bb3\",\"type\":\"webhook.test\",\"timestamp\":\"2026-12-25T04:18:15.060Z\",\"data\":{\"id\":\"01a2ab6b-bf84-750a-be4a-7ae1d07086e5\",\"url\":\"http://127.77.251.233:38439[hidden]\",\"events\":[\"sale.failed\"],\"scheme\":\"standard\",\"signatureHeader\":\"X-ZAM-Webhook-Signature\",\"eventHeader\":\"X-ZAM-Event\",\"enabled\":true,\"disabledReason\":null,\"failingSince\":null,\"overlapEndsAt\":null,\"createdAt\":\"2026-12-25T04:18:15.045Z\",\"updatedAt\":\"2026-12-25T04:18:15.045Z\"}}","error":null}]', NULL, NULL);
INSERT INTO public.deliveries VALUES ('\x01a2ab6bbfb2777d8baa96a48150f598', '\x01a2ab6bbfac75a98a545cd5abe6e91c', '\x01a2ab6bbfb2777d8baa96a3dce072eb', 'webhook.test', 1798172295090, 'pending', 1798176052561, 1, '[{"startedAt":"2026-12-25T04:18:15.098Z","status":503,"durationMs":1,"responseBody":"Try later.","error":null}]', NULL, NULL);
INSERT INTO public.deliveries VALUES ('\x01a2ab6bbfd275a3b1202abb8fcec81a', '\x01a2ab6bbfcc756bb21771dcbde8bca5', '\x01a2ab6bbfd275a3b1202aba5c214644', 'webhook.test', 1798172295123, 'failed', NULL, 1, '[{"startedAt":"2026-12-25T04:18:15.128Z","status":410,"durationMs":1,"responseBody":"","error":null}]', NULL, NULL);
INSERT INTO public.invocation_counts VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 6, 1798156800000);
INSERT INTO public.jobs VALUES ('probe', '\x01a2ab6bbe3a769cada2fcead884febb', 'http://127.77.251.233:38439', 1798219912500, NULL);
INSERT INTO public.jobs VALUES ('delivery', '\x01a2ab6bbfb2777d8baa96a48150f598', '01a2ab6b-bfac-75a9-8a54-5cd5abe6e91c', 1798176052561, NULL);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbe0f766fad994742e348bf6a', 'signup_credit', NULL, '\x01a2ab6bbe0d7194aea2e0fb25829348', 500, 0, NULL, NULL, 1798172294670);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbe2e7157b75d72ee2f66e362', 'signup_credit', NULL, '\x01a2ab6bbe2c71e78e9766b31753c2b1', 500, 0, NULL, NULL, 1798172294702);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbe3472ba8ce41b1ab5e880ec', 'deposit', NULL, '\x01a2ab6bbe2c71e78e9766b31753c2b1', 100000, 0, NULL, '01a2ab6b-be31-768c-bbb1-b4e9fe63d632', 1798172294707);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbe9c71a19a0ec497ea3a5fe6', 'sale', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, '\x01a2ab6bbe92777998922561790b2c62', NULL, 1798172294811);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbea377c39324e161ee968162', 'sale', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, '\x01a2ab6bbe9f7460abd66ec5ba301201', NULL, 1798172294820);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbea9706ea5698172d3423d18', 'sale', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, '\x01a2ab6bbea672efbe9c8b6a07d568dd', NULL, 1798172294825);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbeaf71c2825f4b9b94581ca8', 'sale', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, '\x01a2ab6bbeac727bb39bb09432456f6b', NULL, 1798172294832);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbebf705396f025c2b1bc6b2e', 'sale', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, '\x01a2ab6bbebb74f7913657515d9f1559', NULL, 1798172294848);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbec776d2abb11635c2dfc696', 'refund', '\x01a2ab6bbe0d7194aea2e0fb25829348', '\x01a2ab6bbe2c71e78e9766b31753c2b1', 1000, 25, '\x01a2ab6bbebb74f7913657515d9f1559', NULL, 1798172294851);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbf4d77a8b03e6cefe6947258', 'withdrawal', '\x01a2ab6bbe0d7194aea2e0fb25829348', NULL, 50, 0, NULL, 'payout to zw_a522f7e6108e095dc5f606f09e2d8f7a4e633ee5', 1798172294988);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbf547401b0476c345723099a', 'withdrawal', NULL, NULL, 50, 0, NULL, 'payout to fees', 1798172294996);
INSERT INTO public.ledger VALUES ('\x01a2ab6bbf7771ebbbedb17759dc4676', 'signup_credit', NULL, '\x01a2ab6bbf767098ba3629b437f12805', 500, 0, NULL, NULL, 1798172295031);
INSERT INTO public.ledger VALUES ('\x01a2ab6bc1fb710d9df1ef50a3f3b260', 'signup_credit', NULL, '\x01a2ab6bc1fa766ba76f374daa4855b5', 500, 0, NULL, NULL, 1798172295675);
INSERT INTO public.orders VALUES ('\x01a2ab6bbe92777998922561790b2c62', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe7e748a9ddd1455bcb8b1c2', '\x01a2ab6bbe3a769cada2fcead884febb', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, 'exact', 1798172294806, 'completed', NULL, NULL, 1798172294806, 1798172294811, NULL, NULL, 200, 'application/json', 'json', true, NULL, NULL, '\x7b227a223a203132333435363738393031323334353637383930313233343536373839302c2270223a312e31302c202274657874223a225c7530303030c3a95c2ff09f9880227d', '\x7b227a223a203132333435363738393031323334353637383930313233343536373839302c2270223a312e31302c202274657874223a225c7530303030c3a95c2ff09f9880227d');
INSERT INTO public.orders VALUES ('\x01a2ab6bbe9f7460abd66ec5ba301201', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe7e748a9ddd1455bcb8b1c2', '\x01a2ab6bbe3a769cada2fcead884febb', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, NULL, 1798172294817, 'completed', NULL, NULL, 1798172294817, 1798172294820, NULL, NULL, 200, 'text/plain; charset=utf-8', 'text', false, NULL, NULL, '\x7b227265706c79223a2274657874227d', '\x224772c3bcc39f6522');
INSERT INTO public.orders VALUES ('\x01a2ab6bbea672efbe9c8b6a07d568dd', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe7e748a9ddd1455bcb8b1c2', '\x01a2ab6bbe3a769cada2fcead884febb', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, NULL, 1798172294824, 'completed', NULL, NULL, 1798172294824, 1798172294825, NULL, NULL, 200, 'image/png', 'base64', false, NULL, NULL, '\x7b227265706c79223a226279746573227d', '\x226951442f22');
INSERT INTO public.orders VALUES ('\x01a2ab6bbeac727bb39bb09432456f6b', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe7e748a9ddd1455bcb8b1c2', '\x01a2ab6bbe3a769cada2fcead884febb', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, NULL, 1798172294830, 'completed', NULL, NULL, 1798172294830, 1798172294832, NULL, NULL, 204, NULL, NULL, false, NULL, NULL, '\x7b227265706c79223a226e6f7468696e67227d', NULL);
INSERT INTO public.orders VALUES ('\x01a2ab6bbeb27342a44a4eb4cfe20a68', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe7e748a9ddd1455bcb8b1c2', '\x01a2ab6bbe3a769cada2fcead884febb', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, NULL, 1798172294837, 'failed', NULL, NULL, 1798172294837, 1798172294839, NULL, 'upstream_error', 503, 'text/plain', NULL, NULL, 'status 503: Try later.', '\x547279206c617465722e', '\x7b227265706c79223a226572726f72227d', NULL);
INSERT INTO public.orders VALUES ('\x01a2ab6bbebb74f7913657515d9f1559', '\x01a2ab6bbe2c71e78e9766b31753c2b1', '\x01a2ab6bbe7e748a9ddd1455bcb8b1c2', '\x01a2ab6bbe3a769cada2fcead884febb', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1000, 25, NULL, 1798172294845, 'completed', NULL, NULL, 1798172294845, 1798172294848, 1798172294851, NULL, 200, 'application/json', 'json', true, NULL, NULL, '\x7b7d', '\x7b7d');
INSERT INTO public.orders VALUES ('\x01a2ab6bc21d71f5be9fe1b0cb1bb5e7', '\x01a2ab6bc1fa766ba76f374daa4855b5', '\x01a2ab6bc1fa766ba76f374e4fc66142', '\x01a2ab6bc20072318d274e7657898556', '\x01a2ab6bc1fa766ba76f374daa4855b5', 200, 5, NULL, 1798172295711, 'running', 1402580095298514606, 1798172535711, 1798172295711, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '\x226f70656e22', NULL);
INSERT INTO public.orders VALUES ('\x01a2ab6bc25a739aa4cced37a134e4f9', '\x01a2ab6bc1fa766ba76f374daa4855b5', '\x01a2ab6bc1fa766ba76f374e4fc66142', '\x01a2ab6bc20072318d274e7657898556', '\x01a2ab6bc1fa766ba76f374daa4855b5', 200, 5, NULL, 1798172295772, 'pending', NULL, 1798172355772, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '\x226f70656e22', NULL);
INSERT INTO public.providers VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', '\x01a2ab6bbe0d7194aea2e0fb25829348', 4, 'published', 1000, 86400, 'ZL-TV227J0A6ZNM', true, true, false, 1000, false, '+', 1798172294755, NULL, 1798172294715, 1798172294777, '\xe855307a1184238b55294b90b2df6e89d7ec38e84dc4f34c4de358a20d954718fd03e2d1ebaaef8bb693dba6d540906dbe33d531142a9deb1cd6c2ced5470a8a59c478328347e78264d916d591713e2728e7e340c6267e3a9357', '\x5892a70e51395a175a4966777989f66a50a54d751415b1c9d28be03f982bde7d87514f2cc3c62f0a520e5c157eca641e2c319c9330cd9c23a06750a79822aa60ef326e59278b0f738a6457fd4e0b09929c52cfd0923d396c4845', 1798175894777, NULL, NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'Météo', 'Data', '["weather"]', '["Authorization"]', '\x27d10dbcbeae2e8f66a84c7accbfa08e76f5c7b48b042a6fe3830a35a8abc5eb4537c5df9e9a6bcfacb89e26f17e1e35146a08a16fd2cd7a4f4b9cfb3d518423041cc91228962a6d33045253bb8bb7b1065e3c33d345d58639', 'Forecasts for any city.');
INSERT INTO public.providers VALUES ('\x01a2ab6bbece702484e435fc9f61a5d4', '\x01a2ab6bbe0d7194aea2e0fb25829348', 1, 'draft', NULL, NULL, 'ZL-P5ZMR452GZD4', false, true, false, 1000, false, '', NULL, NULL, 1798172294863, 1798172294863, NULL, NULL, NULL, NULL, NULL, '[]', 'Draft', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ab6bbed3771eb5b8d48be6d83bea', '\x01a2ab6bbe0d7194aea2e0fb25829348', 2, 'pending_review', NULL, NULL, 'ZL-ZPCHSAE5GVAJ', true, false, false, 1000, false, '', NULL, NULL, 1798172294868, 1798172294878, NULL, NULL, NULL, NULL, 'content: Remove the control or direction character U+202E from title.', '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"failed","message":"Remove the control or direction character U+202E from title."}]', 'Rejected ‮', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ab6bbeed778db628a227bf4dfd5d', '\x01a2ab6bbe0d7194aea2e0fb25829348', 3, 'paused', NULL, NULL, 'ZL-KYF4D4XA2364', true, true, false, 1000, false, '', NULL, NULL, 1798172294894, 1798172294921, NULL, NULL, NULL, NULL, NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'paused', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ab6bbf0d750cac07f4024fda3ef5', '\x01a2ab6bbe0d7194aea2e0fb25829348', 3, 'archived', NULL, NULL, 'ZL-9A297JZWPXNM', true, true, false, 1000, false, '', NULL, NULL, 1798172294926, 1798172294951, NULL, NULL, NULL, NULL, NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'archived', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ab6bbf2c70c3b618e21db28c7dfb', '\x01a2ab6bbe0d7194aea2e0fb25829348', 3, 'published', NULL, NULL, 'ZL-5MEK8BA292FP', true, true, false, 1000, false, '', NULL, NULL, 1798172294957, 1798172294982, NULL, NULL, NULL, 'Misleading.', NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'Suspended', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.providers VALUES ('\x01a2ab6bc20072318d274e7657898556', '\x01a2ab6bc1fa766ba76f374daa4855b5', 2, 'published', NULL, NULL, 'ZL-2SJN5193680A', true, true, false, 200, false, '', NULL, NULL, 1798172295681, 1798172295692, NULL, NULL, NULL, NULL, NULL, '[{"name":"security","status":"passed","message":"The URLs may be called."},{"name":"reachability","status":"passed","message":"The endpoint answered 200."},{"name":"content","status":"passed","message":"The text is fit to show."}]', 'Slow', NULL, '[]', '[]', NULL, NULL);
INSERT INTO public.spent_challenges VALUES ('\x01a2ab6bbdcd760d8ca7f87770e9a645');
INSERT INTO public.spent_challenges VALUES ('\x01a2ab6bbe1671a3ab9df45085962eeb');
INSERT INTO public.spent_challenges VALUES ('\x01a2ab6bbf5a7c6b9f21b1448ddfe901');
INSERT INTO public.spent_challenges VALUES ('\x01a2ab6bc1e07d6bb379011ff275e881');
INSERT INTO public.tallies VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 0, -1, 1);
INSERT INTO public.tallies VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 0, 0, 2);
INSERT INTO public.tallies VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 0, 1, 3);
INSERT INTO public.tallies VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 1798171200000, -2, 1);
INSERT INTO public.tallies VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 1798171200000, -1, 1);
INSERT INTO public.tallies VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 1798171200000, 0, 2);
INSERT INTO public.tallies VALUES ('\x01a2ab6bbe3a769cada2fcead884febb', 1798171200000, 1, 3);
INSERT INTO public.treasury VALUES (1, 101900, 50, '\x339f5b9c7a2f26ee4da6a3d6633242a58af35570032673e455767c89d81e0124');
INSERT INTO public.wallets VALUES ('\x01a2ab6bc1fa766ba76f374daa4855b5', 100, 400, 0, false, 0, 'zw_7eb5e10dab04348e0aeaecc8f038f0ae42a9c72a', '$argon2id$v=19$m=19456,t=2,p=1$oRi8unkbReOOWqMBC0UHtg$WEYdIavBVEDcXOoV/cG2A3W1TQ+17RDbCXh6kxzvWGY', 1798172295675);
INSERT INTO public.wallets VALUES ('\x01a2ab6bbe0d7194aea2e0fb25829348', 4350, 0, 100, false, 0, 'zw_a522f7e6108e095dc5f606f09e2d8f7a4e633ee5', '$argon2id$v=19$m=19456,t=2,p=1$gYQ92/UR4b7D00zi9Vyq2w$/z/dwMh/hRDmx/+MuZi56DVYt2K3RZhaj2ypZdB1168', 1798172294670);
INSERT INTO public.wallets VALUES ('\x01a2ab6bbf767098ba3629b437f12805', 500, 0, 0, true, 0, 'zw_ba037606b5ce5fac1f7d05b739df3aac822421bb', '$argon2id$v=19$m=19456,t=2,p=1$HmCID5s9I5DGBbBOcpLamA$1YMa6jS5KlN1wNbh6NZf0R+UdV3Z3nFLpHm+5kLxP5s', 1798172295031);
INSERT INTO public.wallets VALUES ('\x01a2ab6bbe2c71e78e9766b31753c2b1', 96500, 0, 0, false, 8, 'zw_eba3130ba7470e5665786a863590f2d74a20cb73', '$argon2id$v=19$m=19456,t=2,p=1$EXEKoF+pOn0V+w+XYF7Tlw$I7qi8hmfhR5/B9vwBZLySx1be+FD9hNPfI6gceCLtxY', 1798172294702);
INSERT INTO public.webhooks VALUES ('\x01a2ab6bbfac75a98a545cd5abe6e91c', '\x01a2ab6bbe2c71e78e9766b31753c2b1', 8, 8, true, 'body', 'X-ZAM-Webhook-Signature', 'X-ZAM-Event', '\xc747096cd2dd4c5203ba8fa13b82fbbaddcd706465e20609e0acaf3da7b82fb1bb5883861c525f047ec7bae373b25799e0f06ee0bdb48f51f93b78d73df992924b19c6071a317883bd4e6716ea', '\x92717cec2cde44642a4a1cd800727a98ac7d7cacd9e4bf42a37cac2c04dbcb50404787ee0e1c789d52e9b6830498db2f3c8e5545d961f8be6aa41a71a69d43ae8a6a31a52d871d22c843ecba998f0f2c504d21ea746d1bf464f5', NULL, NULL, 1798172295100, NULL, 1798172295084, 1798172295084);
INSERT INTO public.webhooks VALUES ('\x01a2ab6bbfcc756bb21771dcbde8bca5', '\x01a2ab6bbe2c71e78e9766b31753c2b1', 8, 8, false, 'timestamped', 'X-ZAM-Webhook-Signature', 'X-ZAM-Event', '\xfb7c0b9b952c1e7f13bf1a8a1dc765a401e23711b1b3bb2bbe47fba618cfc3d3a33119ce5a4b7c1ec8ce466e606ef0dd9702ccad468cf1d8d6b35b59d865516bd3eb81f8384fc106670597e89d', '\x6892706726fb515d100b96f262d61196df7239fbe43fc93ce941166ca2cb07183349798c44ff3e77c72a1531a28518347654e7fa6696df26b2699d0135e77f35cf7732f1fa8d0f6719fa1744f7e2b55658f391af1c2605d34011', NULL, NULL, 1798172295129, 'The endpoint answered 410 Gone.', 1798172295117, 1798172295129);
INSERT INTO public.webhooks VALUES ('\x01a2ab6bbf84750abe4a7ae1d07086e5', '\x01a2ab6bbe2c71e78e9766b31753c2b1', 8, 8, true, 'standard', 'X-ZAM-Webhook-Signature', 'X-ZAM-Event', '\x0cebab58e6621a0fd551af550a9b2ebe7ad2a11c35d87266f5acc8efe2ac59b6dfabf74b370e513408dcddb1b3256419fe33a24861bbfa341d68fe8626a386c9913afd15677f3ff72ae47b', '\x506f2c3f4151af3ec7a83555e0ea7a8af2185071993bca42883963fc995d6ec00870838e9cb5be6c7015e217a469312e271ba3c9099184cbaebb42f0e444c5eeb466beef2a7f92586c852b8c2f784836009c189b46d3d8dc1de4', '\xb6c7a5dcf357d191daad0d430da08bbfb453bc6176d5cda2fce712dabbd3f6ad35750ebf22f95549d6d16f1b7503a33a2e9a62fa3b8cf74f0aac1730ac6df65010125677f89f160b5f24a204d10f8e2047b222ee62d77139e28e', 1798175895149, NULL, NULL, 1798172295045, 1798172295149);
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
