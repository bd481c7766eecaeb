BEGIN TRANSACTION;
CREATE TABLE "coxml_document" (
  "_id" INTEGER NOT NULL,
  "name" TEXT NOT NULL,
  "file" TEXT NOT NULL,
  "prolog" TEXT,
  "_layout" INTEGER,
  PRIMARY KEY ("_id")
);
INSERT INTO "coxml_document" VALUES(1,'format-1.xml','format-1.xml','<?xml version="1.0"?>
<!DOCTYPE shop [<!ENTITY co "Acme">]>
<!-- stock -->
',6);
CREATE TABLE "coxml_file" (
  "_id" INTEGER NOT NULL,
  "file" TEXT NOT NULL,
  "text" TEXT,
  "hex" TEXT,
  PRIMARY KEY ("_id")
);
CREATE TABLE "coxml_id" (
  "_document" INTEGER NOT NULL,
  "id" TEXT NOT NULL,
  PRIMARY KEY ("_document", "id"),
  FOREIGN KEY ("_document") REFERENCES "coxml_document" ("_id") ON DELETE CASCADE
) WITHOUT ROWID;
INSERT INTO "coxml_id" VALUES(1,'a');
CREATE TABLE "coxml_layout" (
  "_id" INTEGER NOT NULL,
  "layout" TEXT NOT NULL,
  PRIMARY KEY ("_id")
);
INSERT INTO "coxml_layout" VALUES(1,'
  <item sku tags><name>$1<!-- mid -->$</><maker name></><note>%</></>');
INSERT INTO "coxml_layout" VALUES(2,'<?pi text?><deep>$</>');
INSERT INTO "coxml_layout" VALUES(3,'<x:extra on>{*}</>');
INSERT INTO "coxml_layout" VALUES(4,'
  <item sku><name>!</>{*:1}<price>$</></>');
INSERT INTO "coxml_layout" VALUES(5,'<shop xmlns:x="urn:x">{item}
</>');
INSERT INTO "coxml_layout" VALUES(6,'<>{shop}
</>');
CREATE TABLE "coxml_mapping" (
  "_id" INTEGER NOT NULL,
  "mapping" TEXT NOT NULL,
  PRIMARY KEY ("_id")
);
INSERT INTO "coxml_mapping" VALUES(1,'version = 1
method = "stored"
roots = [{ path = "shop", table = "shop", column = "document_id" }]

[[table]]
name = "shop"
element = "shop"
lists = [
  { path = "item", table = "priced" },
  { path = "item", table = "item", column = "shop_id" },
]

[[table]]
name = "priced"
element = "item"
when = ["price"]
columns = [
  { name = "sku", path = "@sku", required = true },
  { name = "name", path = "name" },
  { name = "price", path = "price", type = "number" },
]

[[table]]
name = "item"
element = "item"
document = true
columns = [
  { name = "sku", path = "@sku", type = "id" },
  { name = "name", path = "name" },
  { name = "maker_id", path = "maker", refers = "maker" },
  { name = "note", path = "note", type = "markup" },
]
lists = [
  { path = "@tags", table = "tag", column = "item_id" },
]
needs = [
  { with = ["note"], all = ["name"] },
]

[[table]]
name = "tag"
element = "@tags"
columns = [
  { name = "tag", path = ".", values = ["red", "big"] },
]

[[table]]
name = "maker"
columns = [
  { name = "name", path = "@name" },
]
');
CREATE TABLE "coxml_overflow" (
  "_id" INTEGER NOT NULL,
  "_parent_id" INTEGER NOT NULL,
  "_parent" TEXT NOT NULL,
  "name" TEXT NOT NULL,
  "value" TEXT,
  "_layout" INTEGER,
  PRIMARY KEY ("_id")
);
INSERT INTO "coxml_overflow" VALUES(7,6,'priced','x:extra',NULL,3);
INSERT INTO "coxml_overflow" VALUES(8,7,'coxml_overflow','@on','1',NULL);
INSERT INTO "coxml_overflow" VALUES(9,7,'coxml_overflow','#text','loose',NULL);
INSERT INTO "coxml_overflow" VALUES(10,7,'coxml_overflow','deep','',2);
CREATE TABLE "item" (
  "_id" INTEGER NOT NULL,
  "shop_id" INTEGER NOT NULL,
  "sku" TEXT,
  "name" TEXT,
  "maker_id" INTEGER,
  "note" TEXT,
  "_document" INTEGER NOT NULL,
  "_layout" INTEGER,
  PRIMARY KEY ("_id"),
  CHECK (NOT ("note" IS NOT NULL) OR ("name" IS NOT NULL)),
  FOREIGN KEY ("shop_id") REFERENCES "shop" ("_id") ON DELETE CASCADE,
  FOREIGN KEY ("_document", "sku") REFERENCES "coxml_id" ("_document", "id"),
  FOREIGN KEY ("maker_id") REFERENCES "maker" ("_id")
);
INSERT INTO "item" VALUES(3,2,'a','Pot',1,'A <b>fine</b> pot',1,1);
CREATE TABLE "maker" (
  "_id" INTEGER NOT NULL,
  "name" TEXT,
  PRIMARY KEY ("_id")
);
INSERT INTO "maker" VALUES(1,'Acme');
CREATE TABLE "priced" (
  "_id" INTEGER NOT NULL,
  "_parent_id" INTEGER,
  "_parent" TEXT,
  "sku" TEXT NOT NULL,
  "name" TEXT,
  "price" NUMERIC,
  "_layout" INTEGER,
  PRIMARY KEY ("_id")
);
INSERT INTO "priced" VALUES(6,2,'shop','b','Pan & lid',2.5,4);
CREATE TABLE "shop" (
  "_id" INTEGER NOT NULL,
  "document_id" INTEGER NOT NULL,
  "_layout" INTEGER,
  PRIMARY KEY ("_id"),
  FOREIGN KEY ("document_id") REFERENCES "coxml_document" ("_id") ON DELETE CASCADE
);
INSERT INTO "shop" VALUES(2,1,5);
CREATE TABLE "tag" (
  "_id" INTEGER NOT NULL,
  "item_id" INTEGER NOT NULL,
  "tag" TEXT,
  PRIMARY KEY ("_id"),
  CHECK ("tag" IN ('red', 'big')),
  FOREIGN KEY ("item_id") REFERENCES "item" ("_id") ON DELETE CASCADE
);
INSERT INTO "tag" VALUES(4,3,'red');
INSERT INTO "tag" VALUES(5,3,'big');
CREATE INDEX "coxml_overflow_ix_50abfc1b2a" ON "coxml_overflow" ("_parent_id");
CREATE INDEX "shop_ix_050f68e158" ON "shop" ("document_id");
CREATE INDEX "priced_ix_6993c0845d" ON "priced" ("_parent_id");
CREATE UNIQUE INDEX "item_uq_98e36f8ba3" ON "item" ("_document", "sku");
CREATE INDEX "item_ix_c1f9abcaa7" ON "item" ("shop_id");
CREATE INDEX "tag_ix_8ae496291d" ON "tag" ("item_id");
COMMIT;
