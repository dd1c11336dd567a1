-- Only PostgreSQL needs it, but both engines have the same columns.
ALTER TABLE wallets ADD COLUMN fence INTEGER NOT NULL DEFAULT 0;

-- With many wallets, an index by owner costs each order a page of its own in every commit. So these four indexes
-- become lists, and a new row only joins the end of an unfiled table, from which many are filed at once.
CREATE TABLE buyers_orders (buyer_id BLOB, id BLOB, PRIMARY KEY (buyer_id, id)) STRICT, WITHOUT ROWID;
INSERT INTO buyers_orders SELECT buyer_id, id FROM orders ORDER BY 1, 2;
DROP INDEX orders_by_buyer;

CREATE TABLE providers_orders (provider_id BLOB, id BLOB, PRIMARY KEY (provider_id, id)) STRICT, WITHOUT ROWID;
INSERT INTO providers_orders SELECT provider_id, id FROM orders ORDER BY 1, 2;
DROP INDEX orders_by_provider;

CREATE TABLE payers_entries (payer_id BLOB, id BLOB, PRIMARY KEY (payer_id, id)) STRICT, WITHOUT ROWID;
INSERT INTO payers_entries SELECT payer_id, id FROM ledger WHERE payer_id IS NOT NULL ORDER BY 1, 2;
DROP INDEX ledger_by_payer;

CREATE TABLE payees_entries (payee_id BLOB, id BLOB, PRIMARY KEY (payee_id, id)) STRICT, WITHOUT ROWID;
INSERT INTO payees_entries SELECT payee_id, id FROM ledger WHERE payee_id IS NOT NULL ORDER BY 1, 2;
DROP INDEX ledger_by_payee;

CREATE TABLE unfiled_orders (id BLOB PRIMARY KEY, buyer_id BLOB, provider_id BLOB) STRICT, WITHOUT ROWID;
CREATE TRIGGER order_stored AFTER INSERT ON orders BEGIN
    INSERT INTO unfiled_orders VALUES (new.id, new.buyer_id, new.provider_id);
END;

CREATE TABLE unfiled_entries (id BLOB PRIMARY KEY, payer_id BLOB, payee_id BLOB) STRICT, WITHOUT ROWID;
CREATE TRIGGER entry_stored AFTER INSERT ON ledger BEGIN
    INSERT INTO unfiled_entries VALUES (new.id, new.payer_id, new.payee_id);
END;
