-- Larger inputs and results. Their columns in the order's row are then empty. bytes is the size before compression.
CREATE TABLE order_bodies (
    order_id BYTEA NOT NULL,
    is_result BOOLEAN NOT NULL,
    bytes INTEGER NOT NULL,
    zstd BYTEA NOT NULL,
    PRIMARY KEY (order_id, is_result)
);
ALTER TABLE order_bodies ALTER COLUMN zstd SET STORAGE EXTERNAL;
