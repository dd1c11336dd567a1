ALTER TABLE api_keys ADD COLUMN own_orders_only INTEGER NOT NULL DEFAULT 0;
-- allow_list is JSON. An order reads it only if has_allow_list is set.
ALTER TABLE api_keys ADD COLUMN has_allow_list INTEGER NOT NULL DEFAULT 0;
ALTER TABLE api_keys ADD COLUMN allow_list TEXT;
-- For a key that is an OAuth grant: the client that it was given to, as JSON.
ALTER TABLE api_keys ADD COLUMN oauth_client TEXT;

ALTER TABLE orders ADD COLUMN metadata TEXT;

-- Authorization codes, access tokens and refresh tokens.
CREATE TABLE oauth_tokens (
    id BLOB PRIMARY KEY,
    token_hash BLOB NOT NULL UNIQUE,
    key_id BLOB NOT NULL REFERENCES api_keys,
    -- For a code: its PKCE challenge and its redirect URI.
    challenge TEXT,
    redirect_uri TEXT,
    used_at INTEGER,
    expires_at INTEGER NOT NULL
) STRICT;
CREATE INDEX oauth_tokens_by_key ON oauth_tokens (key_id, id);
CREATE INDEX oauth_tokens_by_expiry ON oauth_tokens (expires_at);
