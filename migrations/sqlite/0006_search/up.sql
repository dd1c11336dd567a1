-- Each node keeps a search index of its own, and follows the catalog's changes.
DROP TABLE catalog_terms;
DROP TABLE catalog_words;
DROP INDEX catalog_by_price;
DROP INDEX catalog_by_orders;

-- One row. A change to the catalog takes the next number, and keeps this row locked until it commits.
CREATE TABLE catalog_counter (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    last_change INTEGER NOT NULL
) STRICT;
INSERT INTO catalog_counter VALUES (1, 0);
ALTER TABLE catalog ADD COLUMN change INTEGER NOT NULL DEFAULT 0;
CREATE INDEX catalog_by_change ON catalog (change, seq);

-- It is random, so that an index which was built from another copy of the database is never taken as current.
ALTER TABLE catalog ADD COLUMN text_version INTEGER NOT NULL DEFAULT 0;
UPDATE catalog SET text_version = random();

-- The model that has been given this text, or empty. The vector is null if the model refused it.
ALTER TABLE catalog ADD COLUMN embedded_with TEXT NOT NULL DEFAULT '';
ALTER TABLE catalog ADD COLUMN vector BLOB;
CREATE INDEX catalog_by_model ON catalog (embedded_with, change) WHERE listed;

-- A JSON array.
ALTER TABLE providers ADD COLUMN example_queries TEXT NOT NULL DEFAULT '[]';
