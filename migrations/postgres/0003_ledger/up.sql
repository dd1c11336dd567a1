-- A commit locks a wallet by its row, and checks the rest in Rust.
DROP FUNCTION lock_and_confirm;
ALTER TABLE wallets DROP COLUMN fence;

-- The marketplace's fees are the sum of these rows. Each commit adds to one of them, so that commits seldom wait for
-- each other here. One row alone may be negative.
CREATE TABLE fee_shards (
    shard INTEGER PRIMARY KEY,
    millicents BIGINT NOT NULL
);
INSERT INTO fee_shards
    SELECT 0, (SELECT COALESCE(SUM(fees_millicents), 0) FROM wallets) - fees_withdrawn_millicents FROM treasury;
ALTER TABLE wallets DROP COLUMN fees_millicents;
ALTER TABLE treasury DROP COLUMN fees_withdrawn_millicents;

-- One row, which a node overwrites to find out whether it can commit.
CREATE TABLE write_check (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    padding BYTEA NOT NULL
);
INSERT INTO write_check VALUES (1, '');

-- A node shares its capacity for jobs by wallet. A delivery to a deleted endpoint keeps the nil id.
ALTER TABLE jobs ADD COLUMN wallet_id BYTEA NOT NULL DEFAULT '\x00000000000000000000000000000000';
UPDATE jobs SET wallet_id = COALESCE(
    (SELECT wallet_id FROM providers WHERE id = subject),
    (SELECT wallet_id FROM deliveries JOIN webhooks ON webhooks.id = webhook_id WHERE deliveries.id = subject),
    wallet_id
);
-- How often in a row the job has failed for a reason of our own.
ALTER TABLE jobs ADD COLUMN failures INTEGER NOT NULL DEFAULT 0;
DROP INDEX jobs_due;
DROP INDEX jobs_by_target;
CREATE INDEX jobs_due ON jobs (kind, due_at, wallet_id, target);
CREATE INDEX jobs_by_queue ON jobs (wallet_id, target, due_at);
