-- Debt can take the total below zero.
ALTER TABLE treasury RENAME COLUMN total_millicents TO unsigned_total;
ALTER TABLE treasury ADD COLUMN total_millicents INTEGER NOT NULL DEFAULT 0 CHECK (total_millicents <= 9007199254740991);
UPDATE treasury SET total_millicents = unsigned_total;
ALTER TABLE treasury DROP COLUMN unsigned_total;

ALTER TABLE wallets ADD COLUMN debt_millicents INTEGER NOT NULL DEFAULT 0 CHECK (debt_millicents >= 0);
-- The part of its balance that it earned from other wallets.
ALTER TABLE wallets ADD COLUMN earned_millicents INTEGER NOT NULL DEFAULT 0;

-- What a wallet earned from other wallets in one hour, less the refunds of those sales.
CREATE TABLE earnings (
    wallet_id BLOB NOT NULL,
    hour INTEGER NOT NULL,
    millicents INTEGER NOT NULL,
    last_sale_at INTEGER NOT NULL,
    PRIMARY KEY (wallet_id, hour)
) STRICT, WITHOUT ROWID;
INSERT INTO earnings
    SELECT payee_id, created_at - created_at % 3600000, SUM(amount_millicents - fee_millicents), MAX(created_at)
    FROM ledger WHERE kind = 'sale' AND payer_id <> payee_id
    AND order_id NOT IN (SELECT order_id FROM ledger WHERE kind = 'refund') GROUP BY 1, 2;
UPDATE wallets SET earned_millicents = MIN(available_millicents + held_millicents, unpaid.millicents) FROM (
    SELECT wallet_id, SUM(millicents) AS millicents FROM (
        SELECT wallet_id, millicents FROM earnings
        UNION ALL SELECT payer_id, -amount_millicents FROM ledger WHERE kind = 'withdrawal'
    ) AS parts GROUP BY wallet_id
) AS unpaid WHERE unpaid.wallet_id = wallets.id AND unpaid.millicents > 0;

CREATE TABLE deposits (
    id BLOB PRIMARY KEY,
    wallet_id BLOB NOT NULL REFERENCES wallets,
    method TEXT NOT NULL,
    status TEXT NOT NULL,
    amount_millicents INTEGER NOT NULL CHECK (amount_millicents > 0),
    reversed_millicents INTEGER NOT NULL,
    charged_back_millicents INTEGER NOT NULL,
    idempotency_key TEXT,
    -- The idempotency key of the order that it came with.
    order_key TEXT,
    -- A Checkout session's id, or an x402 authorization's network, asset, payer and nonce.
    claim TEXT UNIQUE,
    -- A payment intent's id, or a transaction's hash.
    reference TEXT,
    checkout_url TEXT,
    sealed_payment BLOB,
    first_block INTEGER,
    attempts INTEGER NOT NULL,
    failure TEXT,
    created_at INTEGER NOT NULL,
    completed_at INTEGER,
    UNIQUE (wallet_id, idempotency_key)
) STRICT;
CREATE INDEX deposits_by_wallet ON deposits (wallet_id, id);
CREATE INDEX deposits_by_status ON deposits (wallet_id, status, id);
CREATE INDEX deposits_by_reference ON deposits (reference);

CREATE TABLE payout_accounts (
    wallet_id BLOB PRIMARY KEY REFERENCES wallets,
    method TEXT NOT NULL,
    -- The details for a manual payout, or the id of an account at Stripe.
    sealed_destination BLOB NOT NULL,
    changed_at INTEGER NOT NULL
) STRICT;

CREATE TABLE payouts (
    id BLOB PRIMARY KEY,
    wallet_id BLOB NOT NULL REFERENCES wallets,
    method TEXT NOT NULL,
    status TEXT NOT NULL,
    amount_millicents INTEGER NOT NULL CHECK (amount_millicents > 0),
    returned_millicents INTEGER NOT NULL CHECK (returned_millicents <= amount_millicents),
    idempotency_key TEXT,
    sealed_destination BLOB,
    reference TEXT,
    failure TEXT,
    -- When Stripe was first asked to pay it.
    sent_at INTEGER,
    created_at INTEGER NOT NULL,
    ended_at INTEGER,
    UNIQUE (wallet_id, idempotency_key)
) STRICT;
CREATE INDEX payouts_by_wallet ON payouts (wallet_id, id);
CREATE INDEX payouts_by_status ON payouts (status, id);

-- The sellers whose payouts wait for an operator, each with the deposit whose chargeback is the cause.
CREATE TABLE payout_reviews (
    wallet_id BLOB NOT NULL,
    deposit_id BLOB NOT NULL,
    PRIMARY KEY (wallet_id, deposit_id)
) STRICT;
