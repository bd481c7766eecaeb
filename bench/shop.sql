-- A made-up shop for database.py, in PostgreSQL: 5,000,000 order lines, and 1,600,000 rows in four other tables.

-- A word for each number below 16^digits, and no two alike.
CREATE FUNCTION pg_temp.word(number bigint, digits int) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT initcap(string_agg(
    (ARRAY['ba', 'cor', 'del', 'fi', 'gan', 'ho', 'jun', 'ka', 'lim', 'mo', 'nor', 'pe', 'ras', 'su', 'tel', 'vi'])
      [(number * 40503 >> 4 * place) % 16 + 1], '' ORDER BY place))
  FROM generate_series(0, digits - 1) AS place
$$;

SELECT setseed(0.5);

CREATE TABLE category AS SELECT id, pg_temp.word(id, 3) AS title FROM generate_series(1, 200) AS id;

CREATE TABLE product AS
SELECT id, pg_temp.word(id, 4) || ' ' || id % 90 + 10 AS product_name, 1 + (random() * 199)::int AS category_id,
       round((1 + random() * 500)::numeric, 2) AS list_price
FROM generate_series(1, 49800) AS id;

CREATE TABLE customer AS
SELECT id, pg_temp.word(id, 5) || (ARRAY[' Ltd', ' Trading', ' & Co'])[id % 3 + 1] AS company_name,
       'office' || id || '@example.org' AS email, pg_temp.word((random() * 4000)::int, 3) || 'ton' AS city
FROM generate_series(1, 300000) AS id;

CREATE TABLE sales_order AS
SELECT id, 1 + (random() * 299999)::int AS customer_id, timestamp '2015-01-01' + id * interval '4 minutes' AS placed_at,
       (ARRAY['open', 'paid', 'shipped', 'shipped', 'shipped'])[1 + (random() * 4)::int] AS status,
       round((random() * 9000)::numeric, 2) AS total
FROM generate_series(1, 1250000) AS id;

CREATE TABLE order_line AS
SELECT id, (id + 3) / 4 AS order_id, 1 + (random() * 49799)::int AS product_id, 1 + (random() * 19)::int AS quantity,
       round((1 + random() * 500)::numeric, 2) AS unit_price
FROM generate_series(1, 5000000) AS id;

ALTER TABLE category ALTER title SET NOT NULL;
ALTER TABLE product ALTER product_name SET NOT NULL, ALTER category_id SET NOT NULL, ALTER list_price SET NOT NULL;
ALTER TABLE customer ALTER company_name SET NOT NULL;
ALTER TABLE sales_order ALTER customer_id SET NOT NULL, ALTER placed_at SET NOT NULL, ALTER total SET NOT NULL;
ALTER TABLE order_line ALTER order_id SET NOT NULL, ALTER product_id SET NOT NULL, ALTER quantity SET NOT NULL,
  ALTER unit_price SET NOT NULL;

ALTER TABLE category ADD PRIMARY KEY (id);
ALTER TABLE product ADD PRIMARY KEY (id), ADD FOREIGN KEY (category_id) REFERENCES category;
ALTER TABLE customer ADD PRIMARY KEY (id);
ALTER TABLE sales_order ADD PRIMARY KEY (id), ADD FOREIGN KEY (customer_id) REFERENCES customer;
ALTER TABLE order_line ADD PRIMARY KEY (id), ADD FOREIGN KEY (order_id) REFERENCES sales_order,
  ADD FOREIGN KEY (product_id) REFERENCES product;

CREATE INDEX ON product (product_name);
CREATE INDEX ON product (category_id);
CREATE INDEX ON customer (company_name);
CREATE INDEX ON customer (city);
CREATE INDEX ON sales_order (customer_id);
CREATE INDEX ON sales_order (placed_at);
CREATE INDEX ON order_line (order_id);
CREATE INDEX ON order_line (product_id);
