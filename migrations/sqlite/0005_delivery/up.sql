-- The meters, as JSON.
ALTER TABLE providers ADD COLUMN metering TEXT;
ALTER TABLE catalog ADD COLUMN median_charge_millicents INTEGER;

-- How the result comes. poll is JSON.
ALTER TABLE contracts ADD COLUMN delivery TEXT;
ALTER TABLE contracts ADD COLUMN timeout_seconds INTEGER;
ALTER TABLE contracts ADD COLUMN poll TEXT;
ALTER TABLE contracts ADD COLUMN cancellable INTEGER;
ALTER TABLE contracts ADD COLUMN max_result_bytes INTEGER;

-- Each is JSON, and is null for a plain order: what was agreed beside the price, what is known of the call beside
-- its reply, and what the seller of a deferred order has last reported.
ALTER TABLE orders ADD COLUMN agreement TEXT;
ALTER TABLE orders ADD COLUMN details TEXT;
ALTER TABLE orders ADD COLUMN job_progress TEXT;
