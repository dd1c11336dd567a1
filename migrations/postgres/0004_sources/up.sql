-- How an input becomes a request. The lists and fixed_input are JSON.
ALTER TABLE contracts ADD COLUMN parameters TEXT;
ALTER TABLE contracts ADD COLUMN body_from TEXT;
ALTER TABLE contracts ADD COLUMN body_encoding TEXT;
ALTER TABLE contracts ADD COLUMN form_fields TEXT;
ALTER TABLE contracts ADD COLUMN fixed_input TEXT;
ALTER TABLE contracts ADD COLUMN content_type TEXT;
ALTER TABLE contracts ADD COLUMN mcp_tool TEXT;
ALTER TABLE contracts ADD COLUMN reserved_paths TEXT;

-- Two JSON arrays in one: the names of the seller's headers, and those of its query values.
ALTER TABLE providers RENAME COLUMN header_names TO credential_names;
UPDATE providers SET credential_names = '[' || credential_names || ',[]]';
ALTER TABLE providers ADD COLUMN sealed_query BYTEA;

ALTER TABLE orders ADD COLUMN upstream_retry_after INTEGER;

CREATE TABLE sources (
    id BYTEA PRIMARY KEY,
    wallet_id BYTEA NOT NULL REFERENCES wallets,
    -- Rises with every change, so that a sync which has been overtaken stops.
    version BIGINT NOT NULL,
    kind TEXT NOT NULL,
    url TEXT,
    title TEXT NOT NULL,
    -- The seller's choices, as JSON.
    settings TEXT NOT NULL,
    -- The credentials and signing secrets, as JSON, sealed.
    sealed_secrets BYTEA NOT NULL,
    synced_at BIGINT,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL
);
CREATE INDEX sources_by_wallet ON sources (wallet_id, id);

-- The document as it was last read, sealed, so that a change of price or credentials needs no fetch.
CREATE TABLE source_documents (
    source_id BYTEA PRIMARY KEY REFERENCES sources,
    sealed_document BYTEA NOT NULL
);

CREATE TABLE source_listings (
    provider_id BYTEA PRIMARY KEY REFERENCES providers,
    source_id BYTEA NOT NULL REFERENCES sources,
    operation_id TEXT NOT NULL,
    -- Whether the last sync found the operation gone, or no longer chosen.
    withdrawn BOOLEAN NOT NULL,
    -- A digest of each field as the source last gave it, as JSON. A field that differs was edited by hand.
    digests TEXT NOT NULL,
    UNIQUE (source_id, operation_id)
);
