-- The user as whom coxml reads the sample database of compose.yaml. It needs PostgreSQL 15 or later.

\getenv password POSTGRES_PASSWORD
CREATE ROLE reader LOGIN PASSWORD :'password';
GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader;
REVOKE TEMPORARY ON DATABASE :"DBNAME" FROM PUBLIC;

-- The image gave the superuser the same password. With none, it cannot log in from another container.
ALTER ROLE CURRENT_USER PASSWORD NULL;
