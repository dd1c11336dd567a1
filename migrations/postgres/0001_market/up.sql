-- Ids are the 16 bytes of a UUIDv7, times are milliseconds since 1970, and amounts are millicents.

-- A table's CHECK is parsed anew for every statement, and a domain's is kept.
CREATE DOMAIN amount AS BIGINT CHECK (VALUE >= 0);
CREATE DOMAIN positive_amount AS BIGINT CHECK (VALUE > 0);

-- One row, which only the operator's transfers and sign-up credit change.
CREATE TABLE treasury (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    total_millicents BIGINT NOT NULL CHECK (total_millicents BETWEEN 0 AND 9007199254740991),
    fees_withdrawn_millicents amount NOT NULL,
    master_key_check BYTEA
);
INSERT INTO treasury VALUES (1, 0, 0, NULL);

CREATE TABLE wallets (
    id BYTEA PRIMARY KEY,
    available_millicents amount NOT NULL,
    held_millicents amount NOT NULL,
    fees_millicents amount NOT NULL,
    frozen BOOLEAN NOT NULL,
    subscribed BIGINT NOT NULL,
    address TEXT NOT NULL UNIQUE,
    phrase_hash TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE spent_challenges (
    id BYTEA PRIMARY KEY
);

CREATE TABLE api_keys (
    id BYTEA PRIMARY KEY,
    wallet_id BYTEA NOT NULL REFERENCES wallets,
    key_hash BYTEA NOT NULL UNIQUE,
    key_prefix TEXT NOT NULL,
    name TEXT NOT NULL,
    scopes BIGINT NOT NULL,
    max_price_millicents BIGINT,
    limit_millicents BIGINT,
    limit_period TEXT,
    spent_millicents amount NOT NULL,
    spent_since BIGINT NOT NULL,
    expires_at BIGINT,
    revoked_at BIGINT,
    last_used_at BIGINT,
    created_at BIGINT NOT NULL
);
CREATE INDEX api_keys_by_wallet ON api_keys (wallet_id, id) WHERE revoked_at IS NULL;

CREATE TABLE providers (
    id BYTEA PRIMARY KEY,
    wallet_id BYTEA NOT NULL REFERENCES wallets,
    version BIGINT NOT NULL,
    state TEXT NOT NULL,
    limit_calls BIGINT,
    limit_period_seconds BIGINT,
    zid TEXT NOT NULL UNIQUE,
    has_provider BOOLEAN NOT NULL,
    has_listing BOOLEAN NOT NULL,
    start_paused BOOLEAN NOT NULL,
    price_millicents amount NOT NULL,
    strict_output BOOLEAN NOT NULL,
    probes TEXT NOT NULL,
    health_checked_at BIGINT,
    health_reason TEXT,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    sealed_secret BYTEA,
    sealed_next_secret BYTEA,
    next_secret_at BIGINT,
    suspended_reason TEXT,
    rejection_reason TEXT,
    review_checks TEXT NOT NULL,
    title TEXT NOT NULL,
    category TEXT,
    tags TEXT NOT NULL,
    header_names TEXT NOT NULL,
    sealed_headers BYTEA,
    description TEXT
);
CREATE INDEX providers_by_wallet ON providers (wallet_id, id, state);

-- Apart from the providers, because schemas are large and most reads do not need them.
CREATE TABLE contracts (
    provider_id BYTEA PRIMARY KEY REFERENCES providers,
    method TEXT NOT NULL,
    endpoint TEXT NOT NULL,
    health_endpoint TEXT,
    input_schema TEXT,
    output_schema TEXT,
    request_example TEXT,
    response_example TEXT
);

CREATE TABLE invocation_counts (
    provider_id BYTEA PRIMARY KEY REFERENCES providers,
    used BIGINT NOT NULL,
    since BIGINT NOT NULL
);

-- What searches filter and sort by. seq rises with each new record; the last three columns cover seven days.
CREATE TABLE catalog (
    seq BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    provider_id BYTEA NOT NULL UNIQUE REFERENCES providers,
    listed BOOLEAN NOT NULL,
    price_millicents BIGINT NOT NULL,
    health TEXT NOT NULL,
    category TEXT,
    category_key TEXT,
    orders BIGINT NOT NULL DEFAULT 0,
    successes BIGINT NOT NULL DEFAULT 0,
    median_ms BIGINT
);
CREATE INDEX catalog_by_price ON catalog (price_millicents, seq DESC) WHERE listed;
CREATE INDEX catalog_by_orders ON catalog (orders, seq) WHERE listed;
CREATE INDEX catalog_by_category ON catalog (category_key, category) WHERE listed;

-- The terms of each catalog row, under its seq.
CREATE TABLE catalog_terms (
    seq BIGINT PRIMARY KEY,
    terms TSVECTOR NOT NULL
);
CREATE INDEX catalog_terms_index ON catalog_terms USING gin (terms) WITH (gin_pending_list_limit = 256);

-- Every word that has ever been indexed, which tells what the start of a word can stand for.
CREATE TABLE catalog_words (
    word TEXT COLLATE "C" PRIMARY KEY
);

-- Counts of calls and probes by the hour. Hour 0 holds the sum of a listing's calls over all hours that are kept.
CREATE TABLE tallies (
    provider_id BYTEA NOT NULL,
    hour BIGINT NOT NULL,
    bucket INTEGER NOT NULL,
    amount BIGINT NOT NULL,
    PRIMARY KEY (provider_id, hour, bucket)
);
CREATE INDEX tallies_by_hour ON tallies (hour);

-- Orders and the ledger have no foreign keys: each would cost every order a look-up and a lock, their writer has
-- just read the rows that they name, and no such row is ever deleted.
CREATE TABLE orders (
    id BYTEA PRIMARY KEY,
    buyer_id BYTEA NOT NULL,
    api_key_id BYTEA NOT NULL,
    provider_id BYTEA NOT NULL,
    seller_id BYTEA NOT NULL,
    price_millicents amount NOT NULL,
    fee_millicents amount NOT NULL CHECK (fee_millicents <= price_millicents),
    idempotency_key TEXT,
    created_at BIGINT NOT NULL,
    state TEXT NOT NULL,
    claim BIGINT,
    deadline_at BIGINT,
    started_at BIGINT,
    completed_at BIGINT,
    refunded_at BIGINT,
    failure_code TEXT,
    upstream_status INTEGER,
    upstream_content_type TEXT,
    result_encoding TEXT,
    output_valid BOOLEAN,
    failure_detail TEXT,
    upstream_body BYTEA,
    request_body BYTEA NOT NULL,
    result BYTEA,
    CHECK ((deadline_at IS NULL) = (completed_at IS NOT NULL))
);
CREATE INDEX orders_by_buyer ON orders (buyer_id, id);
CREATE INDEX orders_by_provider ON orders (provider_id, id);
CREATE INDEX orders_open ON orders (deadline_at) WHERE deadline_at IS NOT NULL;
CREATE UNIQUE INDEX orders_by_idempotency_key ON orders (buyer_id, idempotency_key) WHERE idempotency_key IS NOT NULL;

-- Append-only. A sale is one row, with its payer, its payee and the fee that the payee bears.
CREATE TABLE ledger (
    id BYTEA PRIMARY KEY,
    kind TEXT NOT NULL,
    payer_id BYTEA,
    payee_id BYTEA,
    amount_millicents positive_amount NOT NULL,
    fee_millicents amount NOT NULL CHECK (fee_millicents <= amount_millicents),
    order_id BYTEA,
    reference TEXT,
    created_at BIGINT NOT NULL
);
CREATE INDEX ledger_by_payer ON ledger (payer_id, id);
CREATE INDEX ledger_by_payee ON ledger (payee_id, id);
CREATE UNIQUE INDEX ledger_by_reference ON ledger (reference) WHERE reference IS NOT NULL;

-- A set of events has one bit for each. wallets.subscribed is the union over a wallet's enabled endpoints.
CREATE TABLE webhooks (
    id BYTEA PRIMARY KEY,
    wallet_id BYTEA NOT NULL REFERENCES wallets,
    events BIGINT NOT NULL,
    past_events BIGINT NOT NULL,
    enabled BOOLEAN NOT NULL,
    scheme TEXT NOT NULL,
    signature_header TEXT NOT NULL,
    event_header TEXT NOT NULL,
    sealed_url BYTEA NOT NULL,
    sealed_secret BYTEA NOT NULL,
    sealed_old_secret BYTEA,
    overlap_ends_at BIGINT,
    failing_since BIGINT,
    disabled_reason TEXT,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL
);
CREATE INDEX webhooks_by_wallet ON webhooks (wallet_id, id);

-- An event about an order names it; any other holds its data. A row may outlive its endpoint until it is pruned.
CREATE TABLE deliveries (
    id BYTEA PRIMARY KEY,
    webhook_id BYTEA NOT NULL,
    event_id BYTEA NOT NULL,
    event_type TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    state TEXT NOT NULL,
    next_attempt_at BIGINT,
    attempt_count INTEGER NOT NULL,
    attempts TEXT NOT NULL,
    order_id BYTEA,
    data TEXT
);
CREATE INDEX deliveries_by_webhook ON deliveries (webhook_id, id);

-- While a job is leased, due_at is the end of its lease.
CREATE TABLE jobs (
    kind TEXT NOT NULL,
    subject BYTEA NOT NULL,
    target TEXT NOT NULL,
    due_at BIGINT NOT NULL,
    lease BIGINT,
    PRIMARY KEY (subject, kind)
);
CREATE INDEX jobs_due ON jobs (kind, due_at, target);
CREATE INDEX jobs_by_target ON jobs (kind, target, due_at);

-- What the operator did. Append-only.
CREATE TABLE actions (
    id BYTEA PRIMARY KEY,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    reason TEXT,
    created_at BIGINT NOT NULL
);
