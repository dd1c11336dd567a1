-- Ids are the 16 bytes of a UUIDv7, times are milliseconds since 1970, and amounts are millicents.

-- One row, which only the operator's transfers and sign-up credit change.
CREATE TABLE treasury (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    total_millicents INTEGER NOT NULL CHECK (total_millicents BETWEEN 0 AND 9007199254740991),
    fees_withdrawn_millicents INTEGER NOT NULL CHECK (fees_withdrawn_millicents >= 0),
    master_key_check BLOB
) STRICT;
INSERT INTO treasury VALUES (1, 0, 0, NULL);

CREATE TABLE wallets (
    id BLOB PRIMARY KEY,
    available_millicents INTEGER NOT NULL CHECK (available_millicents >= 0),
    held_millicents INTEGER NOT NULL CHECK (held_millicents >= 0),
    fees_millicents INTEGER NOT NULL CHECK (fees_millicents >= 0),
    frozen INTEGER NOT NULL,
    subscribed INTEGER NOT NULL,
    address TEXT NOT NULL UNIQUE,
    phrase_hash TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE spent_challenges (
    id BLOB PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TABLE api_keys (
    id BLOB PRIMARY KEY,
    wallet_id BLOB NOT NULL REFERENCES wallets,
    key_hash BLOB NOT NULL UNIQUE,
    key_prefix TEXT NOT NULL,
    name TEXT NOT NULL,
    scopes INTEGER NOT NULL,
    max_price_millicents INTEGER,
    limit_millicents INTEGER,
    limit_period TEXT,
    spent_millicents INTEGER NOT NULL CHECK (spent_millicents >= 0),
    spent_since INTEGER NOT NULL,
    expires_at INTEGER,
    revoked_at INTEGER,
    last_used_at INTEGER,
    created_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX api_keys_by_wallet ON api_keys (wallet_id, id) WHERE revoked_at IS NULL;

CREATE TABLE providers (
    id BLOB PRIMARY KEY,
    wallet_id BLOB NOT NULL REFERENCES wallets,
    version INTEGER NOT NULL,
    state TEXT NOT NULL,
    limit_calls INTEGER,
    limit_period_seconds INTEGER,
    zid TEXT NOT NULL UNIQUE,
    has_provider INTEGER NOT NULL,
    has_listing INTEGER NOT NULL,
    start_paused INTEGER NOT NULL,
    price_millicents INTEGER NOT NULL CHECK (price_millicents >= 0),
    strict_output INTEGER NOT NULL,
    probes TEXT NOT NULL,
    health_checked_at INTEGER,
    health_reason TEXT,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    sealed_secret BLOB,
    sealed_next_secret BLOB,
    next_secret_at INTEGER,
    suspended_reason TEXT,
    rejection_reason TEXT,
    review_checks TEXT NOT NULL,
    title TEXT NOT NULL,
    category TEXT,
    tags TEXT NOT NULL,
    header_names TEXT NOT NULL,
    sealed_headers BLOB,
    description TEXT
) STRICT;
CREATE INDEX providers_by_wallet ON providers (wallet_id, id, state);

-- Apart from the providers, because schemas are large and most reads do not need them.
CREATE TABLE contracts (
    provider_id BLOB PRIMARY KEY REFERENCES providers,
    method TEXT NOT NULL,
    endpoint TEXT NOT NULL,
    health_endpoint TEXT,
    input_schema TEXT,
    output_schema TEXT,
    request_example TEXT,
    response_example TEXT
) STRICT;

CREATE TABLE invocation_counts (
    provider_id BLOB PRIMARY KEY REFERENCES providers,
    used INTEGER NOT NULL,
    since INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- What searches filter and sort by. seq rises with each new record; the last three columns cover seven days.
CREATE TABLE catalog (
    seq INTEGER PRIMARY KEY,
    provider_id BLOB NOT NULL UNIQUE REFERENCES providers,
    listed INTEGER NOT NULL,
    price_millicents INTEGER NOT NULL,
    health TEXT NOT NULL,
    category TEXT,
    category_key TEXT,
    orders INTEGER NOT NULL DEFAULT 0,
    successes INTEGER NOT NULL DEFAULT 0,
    median_ms INTEGER
) STRICT;
CREATE INDEX catalog_by_price ON catalog (price_millicents, seq DESC) WHERE listed;
CREATE INDEX catalog_by_orders ON catalog (orders, seq) WHERE listed;
CREATE INDEX catalog_by_category ON catalog (category_key, category) WHERE listed;

-- The terms of each catalog row, under its seq.
CREATE VIRTUAL TABLE catalog_terms USING fts5 (terms, content = '', contentless_delete = 1, detail = none, tokenize = ascii);

-- Every word that has ever been indexed, which tells what the start of a word can stand for.
CREATE TABLE catalog_words (
    word TEXT PRIMARY KEY
) STRICT, WITHOUT ROWID;

-- Counts of calls and probes by the hour. Hour 0 holds the sum of a listing's calls over all hours that are kept.
CREATE TABLE tallies (
    provider_id BLOB NOT NULL,
    hour INTEGER NOT NULL,
    bucket INTEGER NOT NULL,
    amount INTEGER NOT NULL,
    PRIMARY KEY (provider_id, hour, bucket)
) STRICT, WITHOUT ROWID;
CREATE INDEX tallies_by_hour ON tallies (hour);

-- Orders and the ledger have no foreign keys: each would cost every order a look-up and a lock, their writer has
-- just read the rows that they name, and no such row is ever deleted.
CREATE TABLE orders (
    id BLOB PRIMARY KEY,
    buyer_id BLOB NOT NULL,
    api_key_id BLOB NOT NULL,
    provider_id BLOB NOT NULL,
    seller_id BLOB NOT NULL,
    price_millicents INTEGER NOT NULL CHECK (price_millicents >= 0),
    fee_millicents INTEGER NOT NULL CHECK (fee_millicents BETWEEN 0 AND price_millicents),
    idempotency_key TEXT,
    created_at INTEGER NOT NULL,
    state TEXT NOT NULL,
    claim INTEGER,
    deadline_at INTEGER,
    started_at INTEGER,
    completed_at INTEGER,
    refunded_at INTEGER,
    failure_code TEXT,
    upstream_status INTEGER,
    upstream_content_type TEXT,
    result_encoding TEXT,
    output_valid INTEGER,
    failure_detail TEXT,
    upstream_body BLOB,
    request_body BLOB NOT NULL,
    result BLOB,
    CHECK ((deadline_at IS NULL) = (completed_at IS NOT NULL))
) STRICT;
CREATE INDEX orders_by_buyer ON orders (buyer_id, id);
CREATE INDEX orders_by_provider ON orders (provider_id, id);
CREATE INDEX orders_open ON orders (deadline_at) WHERE deadline_at IS NOT NULL;
CREATE UNIQUE INDEX orders_by_idempotency_key ON orders (buyer_id, idempotency_key) WHERE idempotency_key IS NOT NULL;

-- Append-only. A sale is one row, with its payer, its payee and the fee that the payee bears.
CREATE TABLE ledger (
    id BLOB PRIMARY KEY,
    kind TEXT NOT NULL,
    payer_id BLOB,
    payee_id BLOB,
    amount_millicents INTEGER NOT NULL CHECK (amount_millicents > 0),
    fee_millicents INTEGER NOT NULL CHECK (fee_millicents BETWEEN 0 AND amount_millicents),
    order_id BLOB,
    reference TEXT,
    created_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX ledger_by_payer ON ledger (payer_id, id);
CREATE INDEX ledger_by_payee ON ledger (payee_id, id);
CREATE UNIQUE INDEX ledger_by_reference ON ledger (reference) WHERE reference IS NOT NULL;

-- A set of events has one bit for each. wallets.subscribed is the union over a wallet's enabled endpoints.
CREATE TABLE webhooks (
    id BLOB PRIMARY KEY,
    wallet_id BLOB NOT NULL REFERENCES wallets,
    events INTEGER NOT NULL,
    past_events INTEGER NOT NULL,
    enabled INTEGER NOT NULL,
    scheme TEXT NOT NULL,
    signature_header TEXT NOT NULL,
    event_header TEXT NOT NULL,
    sealed_url BLOB NOT NULL,
    sealed_secret BLOB NOT NULL,
    sealed_old_secret BLOB,
    overlap_ends_at INTEGER,
    failing_since INTEGER,
    disabled_reason TEXT,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;
CREATE INDEX webhooks_by_wallet ON webhooks (wallet_id, id);

-- An event about an order names it; any other holds its data. A row may outlive its endpoint until it is pruned.
CREATE TABLE deliveries (
    id BLOB PRIMARY KEY,
    webhook_id BLOB NOT NULL,
    event_id BLOB NOT NULL,
    event_type TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    state TEXT NOT NULL,
    next_attempt_at INTEGER,
    attempt_count INTEGER NOT NULL,
    attempts TEXT NOT NULL,
    order_id BLOB,
    data TEXT
) STRICT;
CREATE INDEX deliveries_by_webhook ON deliveries (webhook_id, id);

-- While a job is leased, due_at is the end of its lease.
CREATE TABLE jobs (
    kind TEXT NOT NULL,
    subject BLOB NOT NULL,
    target TEXT NOT NULL,
    due_at INTEGER NOT NULL,
    lease INTEGER,
    PRIMARY KEY (subject, kind)
) STRICT, WITHOUT ROWID;
CREATE INDEX jobs_due ON jobs (kind, due_at, target);
CREATE INDEX jobs_by_target ON jobs (kind, target, due_at);

-- What the operator did. Append-only.
CREATE TABLE actions (
    id BLOB PRIMARY KEY,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    reason TEXT,
    created_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
