-- A lending library, for SQLite and PostgreSQL. The books are real; the branches and their loans are made up.
-- deploy/compose.yaml loads this script into PostgreSQL. After a change, make the SQLite file anew in this folder:
--
--   rm lending.sqlite && sqlite3 -cmd 'PRAGMA page_size = 512' lending.sqlite < lending.sql

CREATE TABLE author (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL,
  born INTEGER
);

CREATE TABLE book (
  id INTEGER PRIMARY KEY,
  title TEXT NOT NULL,
  author_id INTEGER NOT NULL REFERENCES author (id),
  published INTEGER,
  sequel_to INTEGER REFERENCES book (id)
);

CREATE TABLE branch (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL
);

CREATE TABLE loan (
  book_id INTEGER NOT NULL REFERENCES book (id),
  branch_id INTEGER NOT NULL REFERENCES branch (id),
  lent DATE NOT NULL,
  returned DATE,
  PRIMARY KEY (book_id, branch_id, lent)
);

INSERT INTO author VALUES
  (1, 'Jules Verne', 1828),
  (2, 'Lewis Carroll', 1832),
  (3, 'Louisa May Alcott', 1832),
  (4, 'Robert Louis Stevenson', 1850);

INSERT INTO book VALUES
  (1, 'From the Earth to the Moon', 1, 1865, NULL),
  (2, 'Around the Moon', 1, 1870, 1),
  (3, 'Alice''s Adventures in Wonderland', 2, 1865, NULL),
  (4, 'Through the Looking-Glass', 2, 1871, 3),
  (5, 'Little Women', 3, 1868, NULL),
  (6, 'Little Men', 3, 1871, 5),
  (7, 'Treasure Island', 4, 1883, NULL),
  (8, 'Kidnapped', 4, 1886, NULL),
  (9, 'Catriona', 4, 1893, 8);

INSERT INTO branch VALUES
  (1, 'Harbour Reading Room'),
  (2, 'Hill School'),
  (3, 'Mobile Library');

INSERT INTO loan VALUES
  (1, 2, '2024-01-08', '2024-02-05'),
  (2, 2, '2024-02-05', NULL),
  (3, 3, '2024-01-15', '2024-03-11'),
  (5, 3, '2024-03-11', NULL),
  (7, 1, '2024-01-22', '2024-02-19'),
  (7, 2, '2024-02-26', NULL),
  (8, 1, '2024-02-19', NULL);
