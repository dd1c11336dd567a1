-- Larger inputs and results. Their columns in the order's row are then empty. bytes is the size before compression.
CREATE TABLE order_bodies (
    order_id BLOB NOT NULL,
    is_result INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    zstd BLOB NOT NULL,
    PRIMARY KEY (order_id, is_result)
) STRICT;
