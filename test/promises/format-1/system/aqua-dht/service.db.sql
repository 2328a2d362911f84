PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE entries (
       topic TEXT NOT NULL, peer_id TEXT NOT NULL, set_by TEXT NOT NULL, value TEXT NOT NULL, relay_ids TEXT NOT NULL,
       service_ids TEXT NOT NULL, created INTEGER NOT NULL, weight INTEGER NOT NULL, hosted INTEGER NOT NULL,
       withdrawn INTEGER NOT NULL, UNIQUE (topic, peer_id, set_by));
INSERT INTO "entries" VALUES('news','12D3KooWJWoaqZhDaoEFshF7Rh1bpY9ohihFhzcW6d69Lr2NASuq','12D3KooWJWoaqZhDaoEFshF7Rh1bpY9ohihFhzcW6d69Lr2NASuq','listening','52:12D3KooWK99VoVxNE7XzyBwXEzW7xhK7Gpv85r9F3V3fyKSUKPH5','',1797821758,8,0,0);
CREATE TABLE schema_versions (version INTEGER PRIMARY KEY);
INSERT INTO "schema_versions" VALUES(1);
CREATE TABLE settings (name TEXT PRIMARY KEY, configured INTEGER NOT NULL, value INTEGER NOT NULL);
CREATE TABLE topics (
       name TEXT PRIMARY KEY, owner TEXT NOT NULL, created INTEGER NOT NULL, pinned INTEGER NOT NULL,
       weight INTEGER NOT NULL, accessed INTEGER NOT NULL, replicated INTEGER NOT NULL DEFAULT 0);
INSERT INTO "topics" VALUES('news','12D3KooWJWoaqZhDaoEFshF7Rh1bpY9ohihFhzcW6d69Lr2NASuq',1797821758,0,8,1797821758,0);
CREATE INDEX topics_by_owner ON topics (owner);
CREATE INDEX topics_by_replication ON topics (replicated);
CREATE INDEX entries_by_age ON entries (hosted, created);
COMMIT;
