ALTER TABLE api_keys ADD COLUMN own_orders_only BOOLEAN NOT NULL DEFAULT FALSE;
-- allow_list is JSON. An order reads it only if has_allow_list is set.
ALTER TABLE api_keys ADD COLUMN has_allow_list BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE api_keys ADD COLUMN allow_list TEXT;
-- For a key that is an OAuth grant: the client that it was given to, as JSON.
ALTER TABLE api_keys ADD COLUMN oauth_client TEXT;

ALTER TABLE orders ADD COLUMN metadata TEXT;

-- Authorization codes, access tokens and refresh tokens.
CREATE TABLE oauth_tokens (
    id BYTEA PRIMARY KEY,
    token_hash BYTEA NOT NULL UNIQUE,
    key_id BYTEA NOT NULL REFERENCES api_keys,
    -- For a code: its PKCE challenge and its redirect URI.
    challenge TEXT,
    redirect_uri TEXT,
    used_at BIGINT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX oauth_tokens_by_key ON oauth_tokens (key_id, id);
CREATE INDEX oauth_tokens_by_expiry ON oauth_tokens (expires_at);
