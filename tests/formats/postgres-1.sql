-- What dlog stored in format 1, to be run after the first migration.
CREATE TABLE dlog._sqlx_migrations (
    version bigint PRIMARY KEY, description text NOT NULL, installed_on timestamptz NOT NULL DEFAULT now(),
    success boolean NOT NULL, checksum bytea NOT NULL, execution_time bigint NOT NULL
);
INSERT INTO dlog._sqlx_migrations VALUES
	(1, 'knowledge bases', '2026-12-20 05:01:03.724268+00', true, '\xbceaf57bed3f3404b5621d97d430d7f0c712a7767423feefab338f8901a961098289b7978387fc8ea66f30fb199f6a52', 51771855);
INSERT INTO dlog.fact VALUES
	(1, 1, 5, 0),
	(1, 2, 5, 31),
	(1, 3, 5, 9),
	(1, 3, 5, 13),
	(1, 1, 9, 0),
	(1, 3, 9, 5),
	(1, 4, 17, 0),
	(1, 4, 21, 0),
	(1, 4, 25, 0),
	(2, 5, 5, 9);
INSERT INTO dlog.kb OVERRIDING SYSTEM VALUE VALUES
	(1, 'pets', 1, -8594381067153103319, 7, '{"axioms":[{"SubClass":[{"Name":"http://example.org/kb#Cat"},{"Name":"http://example.org/kb#Pet"}]}]}', '{"tbox":"9a1da806c2c65c9bc446f14b1b1f8680","consistent":true,"prefixes":[["rdfs","http://www.w3.org/2000/01/rdf-schema#"],["","http://example.org/kb#"]],"namespaces":["http://example.org/kb#"],"blank_properties":[]}'),
	(2, 'other', 1, 4262191227806210256, 2, '', '{"tbox":"","consistent":true,"prefixes":[],"namespaces":["urn:"],"blank_properties":[]}');
INSERT INTO dlog.predicate OVERRIDING SYSTEM VALUE VALUES
	(1, 1, '{"Member":{"Name":"http://example.org/kb#Cat"}}', 2),
	(1, 2, '{"Value":["http://example.org/kb#age","http://www.w3.org/2001/XMLSchema#integer"]}', 1),
	(1, 3, '{"Link":"http://example.org/kb#likes"}', 3),
	(1, 4, '"Vocabulary"', 3),
	(2, 5, '{"Link":"urn:b"}', 1);
INSERT INTO dlog.term VALUES
	(1, 5, '\x3ffc8172e57a5481e6743d34e1cdf39d', 'http://example.org/kb#tom'),
	(1, 9, '\x3f83cc383d8b2f8666b3353d4b0b613e', 'http://example.org/kb#kit'),
	(1, 13, '\x94018d6b6ec8ffb2dd0885c84df8440c', 'http://example.org/kb#rex'),
	(1, 17, '\xa1f9a549ddc784959537f084c79ac556', ''),
	(1, 21, '\xaa69d60064a0925c870e567bb608d40e', 'http://example.org/kb#Cat'),
	(1, 25, '\x8a3dd5cdafe8819a8ba065d8cd0a3caa', 'http://example.org/kb#Pet'),
	(1, 31, '\x2c6287ae0d7e1eac35dbfa63b185cd3e', '#integer 3'),
	(2, 5, '\x10b35b78624c5e37f8e4e9a3651bddbd', 'urn:a'),
	(2, 9, '\x09f07b9a6347a6dcfd96708b7909fbf4', 'urn:c');
SELECT pg_catalog.setval('dlog.kb_id_seq', 2, true);
SELECT pg_catalog.setval('dlog.predicate_id_seq', 5, true);
