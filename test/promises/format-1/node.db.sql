PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE aliases (
    alias TEXT PRIMARY KEY, service TEXT NOT NULL REFERENCES services ON DELETE CASCADE);
INSERT INTO "aliases" VALUES('żółw','44074241-3867-43de-a384-b5935c52c4c2');
CREATE TABLE blueprints (id TEXT PRIMARY KEY, name TEXT NOT NULL, dependencies TEXT NOT NULL);
INSERT INTO "blueprints" VALUES('bafkreihzpz3utkz7t22vbpjgiwar7ka6ofztoiqfkwxljkjflqpzv5by2q','keeper','["bafkreifztg7beua6mnlbcjac3d3qhmjsdmzzmm3cola4dsewhczejufgbu"]');
CREATE TABLE module_configs (
    hash TEXT NOT NULL, uploader TEXT NOT NULL, config TEXT NOT NULL, PRIMARY KEY (hash, uploader));
INSERT INTO "module_configs" VALUES('bafkreifztg7beua6mnlbcjac3d3qhmjsdmzzmm3cola4dsewhczejufgbu','12D3KooWJWoaqZhDaoEFshF7Rh1bpY9ohihFhzcW6d69Lr2NASuq','{"name":"keeper","sqlite":true,"wasi":{"envs":{"COLOUR":"red"},"mapped_dirs":{"/data":"directory 0"}}}');
CREATE TABLE modules (hash TEXT PRIMARY KEY, size INTEGER NOT NULL);
INSERT INTO "modules" VALUES('bafkreifztg7beua6mnlbcjac3d3qhmjsdmzzmm3cola4dsewhczejufgbu',18071);
CREATE TABLE scripts (
    id TEXT PRIMARY KEY, src TEXT NOT NULL, data TEXT NOT NULL, interval INTEGER NOT NULL, owner TEXT NOT NULL,
    failures INTEGER NOT NULL DEFAULT 0);
INSERT INTO "scripts" VALUES('1f385064-0238-49fa-a802-285468033491','"(call relay (\"op\" \"identity\") [word])"','{"word":"tick"}',86400,'12D3KooWJWoaqZhDaoEFshF7Rh1bpY9ohihFhzcW6d69Lr2NASuq',0);
CREATE TABLE services (
    id TEXT PRIMARY KEY, blueprint TEXT NOT NULL, owner TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "services" VALUES('44074241-3867-43de-a384-b5935c52c4c2','bafkreihzpz3utkz7t22vbpjgiwar7ka6ofztoiqfkwxljkjflqpzv5by2q','12D3KooWJWoaqZhDaoEFshF7Rh1bpY9ohihFhzcW6d69Lr2NASuq','{"modules":[{"name":"keeper","sqlite":true,"wasi":{"envs":{"COLOUR":"red"},"mapped_dirs":{"/data":"directory 0"}}}],"call_timeout_ms":300}');
COMMIT;
