-- A key with all of the first 17 scopes gets bits 18 to 20: wallet:write, wallet:deposit and wallet:payout.
UPDATE api_keys SET scopes = scopes | (7 << 18) WHERE scopes = (1 << 17) - 1;
-- Closing a wallet finds its revoked keys by it.
CREATE INDEX api_keys_revoked ON api_keys (wallet_id) WHERE revoked_at IS NOT NULL;

ALTER TABLE wallets ADD COLUMN label TEXT;
ALTER TABLE wallets ADD COLUMN display_name TEXT;
ALTER TABLE wallets ADD COLUMN website TEXT;
ALTER TABLE wallets ADD COLUMN closed_at INTEGER;
-- The size of the bodies of its purchases.
ALTER TABLE wallets ADD COLUMN stored_bytes INTEGER NOT NULL DEFAULT 0;
UPDATE wallets SET stored_bytes = kept.bytes FROM (
    SELECT buyer_id, SUM(length(request_body) + COALESCE(length(result), 0) + COALESCE(length(upstream_body), 0)) AS bytes
    FROM orders GROUP BY buyer_id
) AS kept WHERE kept.buyer_id = wallets.id;

-- The master keys that this one has replaced, sealed with it.
ALTER TABLE treasury ADD COLUMN former_keys BLOB;

CREATE TABLE invites (
    id BLOB PRIMARY KEY,
    code_hash BLOB NOT NULL UNIQUE,
    label TEXT,
    -- The sign-ups that it allows, and those so far.
    uses INTEGER NOT NULL,
    used INTEGER NOT NULL CHECK (used <= uses),
    credit_millicents INTEGER,
    expires_at INTEGER,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE operator_tokens (
    id BLOB PRIMARY KEY,
    token_hash BLOB NOT NULL UNIQUE,
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    expires_at INTEGER,
    created_at INTEGER NOT NULL
) STRICT;

ALTER TABLE actions ADD COLUMN actor TEXT NOT NULL DEFAULT 'ZAM_ADMIN_TOKEN';
ALTER TABLE actions ADD COLUMN token_id BLOB;
ALTER TABLE actions ADD COLUMN amount_millicents INTEGER;
UPDATE actions SET actor = 'command line' WHERE kind = 'restore';
UPDATE actions SET amount_millicents = (SELECT amount_millicents FROM ledger WHERE reference = actions.reason)
    WHERE kind IN ('deposit', 'withdrawal');
UPDATE actions SET amount_millicents = (SELECT price_millicents FROM orders WHERE id = unhex(actions.subject, '-'))
    WHERE kind = 'refund';

CREATE TABLE blocked_hosts (
    id BLOB PRIMARY KEY,
    host TEXT NOT NULL UNIQUE,
    reason TEXT,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE origins (
    id BLOB PRIMARY KEY,
    wallet_id BLOB NOT NULL REFERENCES wallets,
    origin TEXT NOT NULL,
    token TEXT NOT NULL,
    is_exclusive INTEGER NOT NULL,
    -- When the token was last found. Null while the origin is not verified.
    verified_at INTEGER,
    failure TEXT,
    created_at INTEGER NOT NULL,
    UNIQUE (wallet_id, origin)
) STRICT;
CREATE UNIQUE INDEX origins_reserved ON origins (origin) WHERE is_exclusive AND verified_at IS NOT NULL;

-- A provider that has the defaults has no row.
CREATE TABLE provider_controls (
    provider_id BLOB PRIMARY KEY REFERENCES providers,
    awaiting_approval INTEGER NOT NULL,
    buyer_limit_calls INTEGER,
    buyer_limit_seconds INTEGER
) STRICT;

-- The orders that count against a buyerLimit. A row changes under its buyer's lock.
CREATE TABLE buyer_invocation_counts (
    provider_id BLOB NOT NULL,
    buyer_id BLOB NOT NULL,
    used INTEGER NOT NULL,
    since INTEGER NOT NULL,
    PRIMARY KEY (provider_id, buyer_id)
) STRICT, WITHOUT ROWID;

-- How one buyer's calls to a listing went on each day of the last week, as JSON, and when the first of those days expires.
CREATE TABLE buyer_tallies (
    provider_id BLOB NOT NULL,
    buyer_id BLOB NOT NULL,
    days TEXT NOT NULL,
    expires_at INTEGER NOT NULL,
    PRIMARY KEY (provider_id, buyer_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX buyer_tallies_by_expiry ON buyer_tallies (expires_at);

ALTER TABLE catalog ADD COLUMN buyers INTEGER NOT NULL DEFAULT 0;
ALTER TABLE catalog ADD COLUMN refused INTEGER NOT NULL DEFAULT 0;
-- The orders that success_rate rests on, of which only a few count for each buyer.
ALTER TABLE catalog ADD COLUMN weight INTEGER NOT NULL DEFAULT 0;
ALTER TABLE catalog ADD COLUMN success_rate REAL;
UPDATE catalog SET success_rate = CAST(successes AS REAL) / orders WHERE orders > 0;
ALTER TABLE catalog DROP COLUMN successes;

-- dispute is JSON. Its status also has a column, so that disputes can be listed by it.
ALTER TABLE orders ADD COLUMN dispute_status TEXT;
ALTER TABLE orders ADD COLUMN dispute TEXT;
CREATE INDEX orders_disputed ON orders (dispute_status, id) WHERE dispute_status IS NOT NULL;

-- An erasure finds an order's deliveries by it.
CREATE INDEX deliveries_by_order ON deliveries (order_id) WHERE order_id IS NOT NULL;
