-- A key with all of the first 17 scopes gets bits 18 to 20: wallet:write, wallet:deposit and wallet:payout.
UPDATE api_keys SET scopes = scopes | (7 << 18) WHERE scopes = (1 << 17) - 1;
-- Closing a wallet finds its revoked keys by it.
CREATE INDEX api_keys_revoked ON api_keys (wallet_id) WHERE revoked_at IS NOT NULL;

ALTER TABLE wallets ADD COLUMN label TEXT;
ALTER TABLE wallets ADD COLUMN display_name TEXT;
ALTER TABLE wallets ADD COLUMN website TEXT;
ALTER TABLE wallets ADD COLUMN closed_at BIGINT;
-- The size of the bodies of its purchases.
ALTER TABLE wallets ADD COLUMN stored_bytes BIGINT NOT NULL DEFAULT 0;
UPDATE wallets SET stored_bytes = kept.bytes FROM (
    SELECT buyer_id, SUM(length(request_body) + COALESCE(length(result), 0) + COALESCE(length(upstream_body), 0)) AS bytes
    FROM orders GROUP BY buyer_id
) AS kept WHERE kept.buyer_id = wallets.id;

-- The master keys that this one has replaced, sealed with it.
ALTER TABLE treasury ADD COLUMN former_keys BYTEA;

CREATE TABLE invites (
    id BYTEA PRIMARY KEY,
    code_hash BYTEA NOT NULL UNIQUE,
    label TEXT,
    -- The sign-ups that it allows, and those so far.
    uses BIGINT NOT NULL,
    used BIGINT NOT NULL CHECK (used <= uses),
    credit_millicents BIGINT,
    expires_at BIGINT,
    created_at BIGINT NOT NULL
);

CREATE TABLE operator_tokens (
    id BYTEA PRIMARY KEY,
    token_hash BYTEA NOT NULL UNIQUE,
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    expires_at BIGINT,
    created_at BIGINT NOT NULL
);

ALTER TABLE actions ADD COLUMN actor TEXT NOT NULL DEFAULT 'ZAM_ADMIN_TOKEN';
ALTER TABLE actions ADD COLUMN token_id BYTEA;
ALTER TABLE actions ADD COLUMN amount_millicents BIGINT;
UPDATE actions SET actor = 'command line' WHERE kind = 'restore';
UPDATE actions SET amount_millicents = (SELECT amount_millicents FROM ledger WHERE reference = actions.reason)
    WHERE kind IN ('deposit', 'withdrawal');
UPDATE actions SET amount_millicents = (SELECT price_millicents FROM orders WHERE id = decode(replace(actions.subject, '-', ''), 'hex'))
    WHERE kind = 'refund';

CREATE TABLE blocked_hosts (
    id BYTEA PRIMARY KEY,
    host TEXT NOT NULL UNIQUE,
    reason TEXT,
    created_at BIGINT NOT NULL
);

CREATE TABLE origins (
    id BYTEA PRIMARY KEY,
    wallet_id BYTEA NOT NULL REFERENCES wallets,
    origin TEXT NOT NULL,
    token TEXT NOT NULL,
    is_exclusive BOOLEAN NOT NULL,
    -- When the token was last found. Null while the origin is not verified.
    verified_at BIGINT,
    failure TEXT,
    created_at BIGINT NOT NULL,
    UNIQUE (wallet_id, origin)
);
CREATE UNIQUE INDEX origins_reserved ON origins (origin) WHERE is_exclusive AND verified_at IS NOT NULL;

-- A provider that has the defaults has no row.
CREATE TABLE provider_controls (
    provider_id BYTEA PRIMARY KEY REFERENCES providers,
    awaiting_approval BOOLEAN NOT NULL,
    buyer_limit_calls BIGINT,
    buyer_limit_seconds BIGINT
);

-- The orders that count against a buyerLimit. A row changes under its buyer's lock.
CREATE TABLE buyer_invocation_counts (
    provider_id BYTEA NOT NULL,
    buyer_id BYTEA NOT NULL,
    used BIGINT NOT NULL,
    since BIGINT NOT NULL,
    PRIMARY KEY (provider_id, buyer_id)
);

-- How one buyer's calls to a listing went on each day of the last week, as JSON, and when the first of those days expires.
CREATE TABLE buyer_tallies (
    provider_id BYTEA NOT NULL,
    buyer_id BYTEA NOT NULL,
    days TEXT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (provider_id, buyer_id)
);
CREATE INDEX buyer_tallies_by_expiry ON buyer_tallies (expires_at);

ALTER TABLE catalog ADD COLUMN buyers BIGINT NOT NULL DEFAULT 0;
ALTER TABLE catalog ADD COLUMN refused BIGINT NOT NULL DEFAULT 0;
-- The orders that success_rate rests on, of which only a few count for each buyer.
ALTER TABLE catalog ADD COLUMN weight BIGINT NOT NULL DEFAULT 0;
ALTER TABLE catalog ADD COLUMN success_rate DOUBLE PRECISION;
UPDATE catalog SET success_rate = CAST(successes AS DOUBLE PRECISION) / orders WHERE orders > 0;
ALTER TABLE catalog DROP COLUMN successes;

-- dispute is JSON. Its status also has a column, so that disputes can be listed by it.
ALTER TABLE orders ADD COLUMN dispute_status TEXT;
ALTER TABLE orders ADD COLUMN dispute TEXT;
CREATE INDEX orders_disputed ON orders (dispute_status, id) WHERE dispute_status IS NOT NULL;

-- An erasure finds an order's deliveries by it.
CREATE INDEX deliveries_by_order ON deliveries (order_id) WHERE order_id IS NOT NULL;
