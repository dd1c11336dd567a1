-- Running nodes would queue behind a long wait for this lock, so it is asked for briefly, and again.
DO $$
BEGIN
    FOR attempt IN 1..200 LOOP
        BEGIN
            SET LOCAL lock_timeout = '200ms';
            LOCK TABLE wallets;
            SET LOCAL lock_timeout = '10min';
            RETURN;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(2.8);
        END;
    END LOOP;
    RAISE 'another session, such as a backup, has used the wallets table for 10 minutes; start again when it has ended';
END
$$;

-- Rises whenever a node asks what became of a commit for this wallet, and so voids one that has yet to arrive.
ALTER TABLE wallets ADD COLUMN fence BIGINT NOT NULL DEFAULT 0;

-- Locks the wallets in the order given, and says whether all is as the caller believes. It is a volatile function
-- because each of its statements then sees what was committed while the first one waited.
CREATE FUNCTION lock_and_confirm(
    decided_at BIGINT,
    wallet_ids BYTEA[], wallet_needs BIGINT[], wallet_freezes BOOLEAN[], wallet_events BIGINT[], wallet_fences BIGINT[],
    key_ids BYTEA[], key_scopes BIGINT[], key_ceilings BIGINT[], key_limits BIGINT[], key_periods TEXT[],
    key_spendings BIGINT[], key_starts BIGINT[], key_expiries BIGINT[], key_revocations BIGINT[],
    listing_ids BYTEA[], listing_versions BIGINT[], seller_freezes BOOLEAN[], quota_uses BIGINT[], quota_starts BIGINT[],
    buyer_ids BYTEA[], unused_keys TEXT[],
    order_ids BYTEA[], order_states TEXT[]
) RETURNS BOOLEAN LANGUAGE plpgsql VOLATILE AS $$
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
