-- Debt can take the total below zero.
ALTER TABLE treasury DROP CONSTRAINT treasury_total_millicents_check, ADD CHECK (total_millicents <= 9007199254740991);

ALTER TABLE wallets ADD COLUMN debt_millicents BIGINT NOT NULL DEFAULT 0 CHECK (debt_millicents >= 0);
-- The part of its balance that it earned from other wallets.
ALTER TABLE wallets ADD COLUMN earned_millicents BIGINT NOT NULL DEFAULT 0;

-- What a wallet earned from other wallets in one hour, less the refunds of those sales.
CREATE TABLE earnings (
    wallet_id BYTEA NOT NULL,
    hour BIGINT NOT NULL,
    millicents BIGINT NOT NULL,
    last_sale_at BIGINT NOT NULL,
    PRIMARY KEY (wallet_id, hour)
);
INSERT INTO earnings
    SELECT payee_id, created_at - created_at % 3600000, SUM(amount_millicents - fee_millicents), MAX(created_at)
    FROM ledger WHERE kind = 'sale' AND payer_id <> payee_id
    AND NOT EXISTS (SELECT FROM ledger AS refunds WHERE kind = 'refund' AND order_id = ledger.order_id) GROUP BY 1, 2;
UPDATE wallets SET earned_millicents = LEAST(available_millicents + held_millicents, unpaid.millicents) FROM (
    SELECT wallet_id, SUM(millicents) AS millicents FROM (
        SELECT wallet_id, millicents FROM earnings
        UNION ALL SELECT payer_id, -amount_millicents FROM ledger WHERE kind = 'withdrawal'
    ) AS parts GROUP BY wallet_id
) AS unpaid WHERE unpaid.wallet_id = wallets.id AND unpaid.millicents > 0;

CREATE TABLE deposits (
    id BYTEA PRIMARY KEY,
    wallet_id BYTEA NOT NULL REFERENCES wallets,
    method TEXT NOT NULL,
    status TEXT NOT NULL,
    amount_millicents BIGINT NOT NULL CHECK (amount_millicents > 0),
    reversed_millicents BIGINT NOT NULL,
    charged_back_millicents BIGINT NOT NULL,
    idempotency_key TEXT,
    -- The idempotency key of the order that it came with.
    order_key TEXT,
    -- A Checkout session's id, or an x402 authorization's network, asset, payer and nonce.
    claim TEXT UNIQUE,
    -- A payment intent's id, or a transaction's hash.
    reference TEXT,
    checkout_url TEXT,
    sealed_payment BYTEA,
    first_block BIGINT,
    attempts BIGINT NOT NULL,
    failure TEXT,
    created_at BIGINT NOT NULL,
    completed_at BIGINT,
    UNIQUE (wallet_id, idempotency_key)
);
CREATE INDEX deposits_by_wallet ON deposits (wallet_id, id);
CREATE INDEX deposits_by_status ON deposits (wallet_id, status, id);
CREATE INDEX deposits_by_reference ON deposits (reference);

CREATE TABLE payout_accounts (
    wallet_id BYTEA PRIMARY KEY REFERENCES wallets,
    method TEXT NOT NULL,
    -- The details for a manual payout, or the id of an account at Stripe.
    sealed_destination BYTEA NOT NULL,
    changed_at BIGINT NOT NULL
);

CREATE TABLE payouts (
    id BYTEA PRIMARY KEY,
    wallet_id BYTEA NOT NULL REFERENCES wallets,
    method TEXT NOT NULL,
    status TEXT NOT NULL,
    amount_millicents BIGINT NOT NULL CHECK (amount_millicents > 0),
    returned_millicents BIGINT NOT NULL CHECK (returned_millicents <= amount_millicents),
    idempotency_key TEXT,
    sealed_destination BYTEA,
    reference TEXT,
    failure TEXT,
    -- When Stripe was first asked to pay it.
    sent_at BIGINT,
    created_at BIGINT NOT NULL,
    ended_at BIGINT,
    UNIQUE (wallet_id, idempotency_key)
);
CREATE INDEX payouts_by_wallet ON payouts (wallet_id, id);
CREATE INDEX payouts_by_status ON payouts (status, id);

-- The sellers whose payouts wait for an operator, each with the deposit whose chargeback is the cause.
CREATE TABLE payout_reviews (
    wallet_id BYTEA NOT NULL,
    deposit_id BYTEA NOT NULL,
    PRIMARY KEY (wallet_id, deposit_id)
);
