-- What dlog stored in format 4.
CREATE SCHEMA dlog;
CREATE TABLE dlog._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE dlog.dropped (
    name text NOT NULL,
    version bigint NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE dlog.fact (
    predicate integer NOT NULL,
    subject bigint NOT NULL,
    object bigint NOT NULL
);
ALTER TABLE ONLY dlog.fact REPLICA IDENTITY FULL;
CREATE TABLE dlog.fact_2 (
    predicate integer NOT NULL,
    subject bigint NOT NULL,
    object bigint NOT NULL
);
ALTER TABLE ONLY dlog.fact_2 REPLICA IDENTITY FULL;
CREATE TABLE dlog.kb (
    id integer NOT NULL,
    name text NOT NULL,
    version bigint DEFAULT 0 NOT NULL,
    stamp bigint NOT NULL,
    last_term bigint DEFAULT 0 NOT NULL,
    tbox text DEFAULT ''::text NOT NULL,
    note text DEFAULT ''::text NOT NULL,
    has_own_tables boolean DEFAULT false NOT NULL
);
ALTER TABLE dlog.kb ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME dlog.kb_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE dlog.last_use (
    kb integer NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE dlog.predicate (
    kb integer NOT NULL,
    id integer NOT NULL,
    key text NOT NULL,
    facts bigint DEFAULT 0 NOT NULL,
    counted bigint DEFAULT 0 NOT NULL,
    subjects bigint DEFAULT 0 NOT NULL,
    objects bigint DEFAULT 0 NOT NULL
);
ALTER TABLE dlog.predicate ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME dlog.predicate_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE dlog.term (
    kb integer NOT NULL,
    id bigint NOT NULL,
    hash bytea NOT NULL,
    text text NOT NULL
);
CREATE TABLE dlog.term_2 (
    kb integer NOT NULL,
    id bigint NOT NULL,
    hash bytea NOT NULL,
    text text NOT NULL
);
INSERT INTO dlog._sqlx_migrations VALUES
	(1, 'knowledge bases', '2026-12-20 09:42:35.064354+00', true, '\xbceaf57bed3f3404b5621d97d430d7f0c712a7767423feefab338f8901a961098289b7978387fc8ea66f30fb199f6a52', 29194322),
	(2, 'statistics and own tables', '2026-12-20 09:42:35.097105+00', true, '\x679cb1ed98f7ec70b811e0b81f346706c81cb566fd2bc1a241ebc9d93325bd135b9caacc44f9ee9049a16e41a10b6f91', 8427569),
	(3, 'last use', '2026-12-20 09:42:35.103506+00', true, '\x4c6dee98858568c192967cc528e5cc5a89afd1de1a1c5696e7fc33ef20977ab8463a6b982036075061762746c8d8c4d2', 13733779),
	(4, 'dropped', '2026-12-24 09:28:30.367892+00', true, '\x6eddc6f54be6ae7d54838e6df2be3afe0ea93c0a340494948c5873a2bcaf69207daf2f4eee3d6f5407178c07b2290c2e', 3793376);
INSERT INTO dlog.dropped VALUES
	('gone', 7, '2026-12-24 09:28:30.515096+00');
INSERT INTO dlog.fact VALUES
	(1, 5, 9),
	(2, 5, 0),
	(3, 13, 0),
	(4, 5, 0),
	(5, 5, 21),
	(5, 13, 18),
	(6, 13, 5),
	(7, 5, 27),
	(8, 5, 31),
	(10, 5, 0),
	(10, 13, 0),
	(10, 21, 0),
	(10, 105, 0),
	(11, 37, 0),
	(11, 41, 0),
	(11, 45, 0),
	(11, 49, 0),
	(11, 53, 0),
	(11, 57, 0),
	(11, 61, 0),
	(11, 65, 0),
	(11, 69, 0),
	(11, 73, 0),
	(11, 77, 0),
	(11, 81, 0),
	(11, 85, 0),
	(11, 89, 0),
	(11, 93, 0),
	(11, 97, 0),
	(11, 101, 0),
	(12, 111, 0),
	(26, 7, 0),
	(9, 27, 35);
INSERT INTO dlog.fact_2 VALUES
	(14, 965, 969),
	(15, 965, 0),
	(16, 973, 0),
	(17, 965, 0),
	(18, 965, 981),
	(18, 973, 978),
	(19, 973, 965),
	(20, 965, 987),
	(21, 965, 991),
	(23, 965, 0),
	(23, 973, 0),
	(23, 981, 0),
	(23, 1065, 0),
	(24, 997, 0),
	(24, 1001, 0),
	(24, 1005, 0),
	(24, 1009, 0),
	(24, 1013, 0),
	(24, 1017, 0),
	(24, 1021, 0),
	(24, 1025, 0),
	(24, 1029, 0),
	(24, 1033, 0),
	(24, 1037, 0),
	(24, 1041, 0),
	(24, 1045, 0),
	(24, 1049, 0),
	(24, 1053, 0),
	(24, 1057, 0),
	(24, 1061, 0),
	(25, 1071, 0),
	(22, 987, 995);
INSERT INTO dlog.kb OVERRIDING SYSTEM VALUE VALUES
	(1, 'small', 3, 7679890205808901608, 27, '{"axioms":[{"Declaration":["Ontology","http://example.org/kb"]},{"Declaration":["DataProperty","http://example.org/kb#age"]},{"SubClass":[{"Name":"http://example.org/kb#Cat"},{"And":[{"Name":"http://example.org/kb#Pet"},{"Not":{"Name":"http://example.org/kb#Dog"}},{"AtMost":[1,{"name":"http://example.org/kb#owner"},{"Name":"http://example.org/kb#Person"}]}]}]},{"SubClass":[{"Some":[{"name":"http://example.org/kb#owner","inverse":true},{"Name":"http://example.org/kb#Pet"}]},{"Or":[{"Name":"http://example.org/kb#Person"},{"OneOf":[{"Named":"http://example.org/kb#shelter"}]}]}]},{"SubClass":[{"HasValue":[{"name":"http://example.org/kb#owner"},{"Named":"http://example.org/kb#ann"}]},{"All":[{"name":"http://example.org/kb#likes"},{"AtLeast":[2,{"name":"http://example.org/kb#likes"},{"Name":"http://www.w3.org/2002/07/owl#Thing"}]}]}]},{"SubClass":[{"Name":"http://example.org/kb#Kitten"},{"Some":[{"name":"http://example.org/kb#age"},{"Facets":["http://www.w3.org/2001/XMLSchema#integer",[["http://www.w3.org/2001/XMLSchema#maxInclusive",{"value":"1","datatype":"http://www.w3.org/2001/XMLSchema#integer"}]]]}]}]},{"EquivalentClasses":[{"Name":"http://example.org/kb#Vain"},{"HasSelf":{"name":"http://example.org/kb#likes"}}]},{"DisjointClasses":[{"Name":"http://example.org/kb#Cat"},{"Name":"http://example.org/kb#Fish"},{"Name":"http://example.org/kb#Person"}]},{"Chain":[[{"name":"http://example.org/kb#likes"},{"name":"http://example.org/kb#owner"}],{"name":"http://example.org/kb#knows"}]},{"EquivalentProperties":[{"name":"http://example.org/kb#owner"},{"name":"http://example.org/kb#owns","inverse":true}]},{"Domain":[{"name":"http://example.org/kb#owner"},{"Name":"http://example.org/kb#Pet"}]},{"Characteristic":[{"name":"http://example.org/kb#knows"},"Transitive"]},{"HasKey":[{"Name":"http://example.org/kb#Pet"},[{"name":"http://example.org/kb#age"}]]},{"DifferentIndividuals":[{"Named":"http://example.org/kb#ann"},{"Named":"http://example.org/kb#rex"},{"Named":"http://example.org/kb#tom"}]},{"Rule":[[{"predicate":{"Class":{"Name":"http://example.org/kb#Cat"}},"arguments":[{"Variable":"http://example.org/kb#x"}]}],[{"predicate":{"Class":{"Name":"http://example.org/kb#Purring"}},"arguments":[{"Variable":"http://example.org/kb#x"}]}]]}]}', '{"tbox":"edc5031f06151bccd51c772e0e806b4a","consistent":true,"prefixes":[["owl","http://www.w3.org/2002/07/owl#"],["rdf","http://www.w3.org/1999/02/22-rdf-syntax-ns#"],["rdfs","http://www.w3.org/2000/01/rdf-schema#"],["xsd","http://www.w3.org/2001/XMLSchema#"],["","http://example.org/kb#"]],"namespaces":["http://example.org/kb#"],"blank_properties":["http://example.org/kb#owner"],"derivation":1}', false),
	(3, 'mapped', 2, 8697744610242065853, 1, '', '{"tbox":"","consistent":true,"prefixes":[],"namespaces":[],"blank_properties":[],"derivation":1}', false),
	(2, 'large', 5, 3406307174132934404, 267, '{"axioms":[{"Declaration":["Ontology","http://example.org/kb"]},{"Declaration":["DataProperty","http://example.org/kb#age"]},{"SubClass":[{"Name":"http://example.org/kb#Cat"},{"And":[{"Name":"http://example.org/kb#Pet"},{"Not":{"Name":"http://example.org/kb#Dog"}},{"AtMost":[1,{"name":"http://example.org/kb#owner"},{"Name":"http://example.org/kb#Person"}]}]}]},{"SubClass":[{"Some":[{"name":"http://example.org/kb#owner","inverse":true},{"Name":"http://example.org/kb#Pet"}]},{"Or":[{"Name":"http://example.org/kb#Person"},{"OneOf":[{"Named":"http://example.org/kb#shelter"}]}]}]},{"SubClass":[{"HasValue":[{"name":"http://example.org/kb#owner"},{"Named":"http://example.org/kb#ann"}]},{"All":[{"name":"http://example.org/kb#likes"},{"AtLeast":[2,{"name":"http://example.org/kb#likes"},{"Name":"http://www.w3.org/2002/07/owl#Thing"}]}]}]},{"SubClass":[{"Name":"http://example.org/kb#Kitten"},{"Some":[{"name":"http://example.org/kb#age"},{"Facets":["http://www.w3.org/2001/XMLSchema#integer",[["http://www.w3.org/2001/XMLSchema#maxInclusive",{"value":"1","datatype":"http://www.w3.org/2001/XMLSchema#integer"}]]]}]}]},{"EquivalentClasses":[{"Name":"http://example.org/kb#Vain"},{"HasSelf":{"name":"http://example.org/kb#likes"}}]},{"DisjointClasses":[{"Name":"http://example.org/kb#Cat"},{"Name":"http://example.org/kb#Fish"},{"Name":"http://example.org/kb#Person"}]},{"Chain":[[{"name":"http://example.org/kb#likes"},{"name":"http://example.org/kb#owner"}],{"name":"http://example.org/kb#knows"}]},{"EquivalentProperties":[{"name":"http://example.org/kb#owner"},{"name":"http://example.org/kb#owns","inverse":true}]},{"Domain":[{"name":"http://example.org/kb#owner"},{"Name":"http://example.org/kb#Pet"}]},{"Characteristic":[{"name":"http://example.org/kb#knows"},"Transitive"]},{"HasKey":[{"Name":"http://example.org/kb#Pet"},[{"name":"http://example.org/kb#age"}]]},{"DifferentIndividuals":[{"Named":"http://example.org/kb#ann"},{"Named":"http://example.org/kb#rex"},{"Named":"http://example.org/kb#tom"}]},{"Rule":[[{"predicate":{"Class":{"Name":"http://example.org/kb#Cat"}},"arguments":[{"Variable":"http://example.org/kb#x"}]}],[{"predicate":{"Class":{"Name":"http://example.org/kb#Purring"}},"arguments":[{"Variable":"http://example.org/kb#x"}]}]]}]}', '{"tbox":"edc5031f06151bccd51c772e0e806b4a","consistent":true,"prefixes":[["owl","http://www.w3.org/2002/07/owl#"],["rdf","http://www.w3.org/1999/02/22-rdf-syntax-ns#"],["rdfs","http://www.w3.org/2000/01/rdf-schema#"],["xsd","http://www.w3.org/2001/XMLSchema#"],["","http://example.org/kb#"]],"namespaces":["urn:filler:","http://example.org/kb#"],"blank_properties":["http://example.org/kb#owner"],"derivation":1}', true);
INSERT INTO dlog.predicate OVERRIDING SYSTEM VALUE VALUES
	(1, 1, '{"Link":"http://www.w3.org/2002/07/owl#sameAs"}', 1, 1, 1, 1),
	(1, 2, '{"Member":{"Name":"http://example.org/kb#Cat"}}', 1, 1, 1, 0),
	(1, 3, '{"Member":{"Not":{"Name":"http://example.org/kb#Cat"}}}', 1, 1, 1, 0),
	(1, 4, '{"Member":{"Some":[{"name":"http://example.org/kb#likes"},{"Name":"http://example.org/kb#Fish"}]}}', 1, 1, 1, 0),
	(1, 5, '{"Link":"http://example.org/kb#owner"}', 2, 2, 2, 2),
	(1, 6, '{"NoLink":"http://example.org/kb#likes"}', 1, 1, 1, 1),
	(1, 7, '{"Value":["http://example.org/kb#age","http://www.w3.org/2001/XMLSchema#int"]}', 1, 1, 1, 1),
	(1, 8, '{"Value":["http://www.w3.org/2000/01/rdf-schema#label","http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"]}', 1, 1, 1, 1),
	(1, 10, '"Mentioned"', 4, 4, 4, 0),
	(1, 11, '"Vocabulary"', 17, 17, 17, 0),
	(1, 12, '{"Attached":{"Rules":"care"}}', 1, 1, 1, 0),
	(2, 13, '{"Link":"urn:filler"}', 0, 0, 0, 0),
	(2, 14, '{"Link":"http://www.w3.org/2002/07/owl#sameAs"}', 1, 1, 1, 1),
	(2, 15, '{"Member":{"Name":"http://example.org/kb#Cat"}}', 1, 1, 1, 0),
	(2, 16, '{"Member":{"Not":{"Name":"http://example.org/kb#Cat"}}}', 1, 1, 1, 0),
	(2, 17, '{"Member":{"Some":[{"name":"http://example.org/kb#likes"},{"Name":"http://example.org/kb#Fish"}]}}', 1, 1, 1, 0),
	(2, 18, '{"Link":"http://example.org/kb#owner"}', 2, 2, 2, 2),
	(2, 19, '{"NoLink":"http://example.org/kb#likes"}', 1, 1, 1, 1),
	(2, 20, '{"Value":["http://example.org/kb#age","http://www.w3.org/2001/XMLSchema#int"]}', 1, 1, 1, 1),
	(2, 21, '{"Value":["http://www.w3.org/2000/01/rdf-schema#label","http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"]}', 1, 1, 1, 1),
	(2, 23, '"Mentioned"', 4, 4, 4, 0),
	(2, 24, '"Vocabulary"', 17, 17, 17, 0),
	(2, 25, '{"Attached":{"Rules":"care"}}', 1, 1, 1, 0),
	(3, 26, '{"Attached":"Mapping"}', 1, 1, 1, 0),
	(1, 9, '"Canonical"', 1, 1, 1, 1),
	(2, 22, '"Canonical"', 1, 1, 1, 1);
INSERT INTO dlog.term VALUES
	(1, 5, '\x3ffc8172e57a5481e6743d34e1cdf39d', 'http://example.org/kb#tom'),
	(1, 9, '\x5615d3f12903d9ed99f36a591dda13ed', 'http://example.org/kb#thomas'),
	(1, 13, '\x94018d6b6ec8ffb2dd0885c84df8440c', 'http://example.org/kb#rex'),
	(1, 18, '\xa65cc69e3787da710a96e8b4aa466c59', 'dfb653e37c50a525c3192-someone'),
	(1, 21, '\x82d153591400038d4bbbb339aa409d0b', 'http://example.org/kb#ann'),
	(1, 27, '\xb49e9f2584891b89b393cf070cb5323d', '#int 03'),
	(1, 31, '\xe175b26bd00d8efc204ef7cf64b4cd8b', '@fr Tom, le châton'),
	(1, 35, '\x2c6287ae0d7e1eac35dbfa63b185cd3e', '#integer 3'),
	(1, 37, '\xa1f9a549ddc784959537f084c79ac556', ''),
	(1, 41, '\x4c60698515700365a0fa8b063a100b97', 'http://example.org/kb'),
	(1, 45, '\xaa69d60064a0925c870e567bb608d40e', 'http://example.org/kb#Cat'),
	(1, 49, '\x6c103d7e5aeb69a548197c3e1f4d87f7', 'http://example.org/kb#Dog'),
	(1, 53, '\xf455459554db688b290a165472c27919', 'http://example.org/kb#Fish'),
	(1, 57, '\x9358e3190a344a36bd0941a9ebed2d90', 'http://example.org/kb#Kitten'),
	(1, 61, '\x7f50d0691476c37b1f79077d2f2d4739', 'http://example.org/kb#Person'),
	(1, 65, '\x8a3dd5cdafe8819a8ba065d8cd0a3caa', 'http://example.org/kb#Pet'),
	(1, 69, '\xf63c2fdeec6e1a431a080bf9866e4f0f', 'http://example.org/kb#Purring'),
	(1, 73, '\x0d19f8b3ea7779559140dca879699445', 'http://example.org/kb#Vain'),
	(1, 77, '\x12c4b815261ff2b09682ee6d1018893e', 'http://example.org/kb#age'),
	(1, 81, '\x5d6806fadf7c418516dde0b6e756a208', 'http://example.org/kb#knows'),
	(1, 85, '\x81e042dadaaef1412c056801b3dda23e', 'http://example.org/kb#likes'),
	(1, 89, '\x1a5616651ade47ffffdadda54539445f', 'http://example.org/kb#owner'),
	(1, 93, '\xb55c7e4ccbdd72918c3683a506a3365c', 'http://example.org/kb#owns'),
	(1, 97, '\xaebe82169d7e28bca26a1723f8ed6dee', 'http://www.w3.org/2001/XMLSchema#integer'),
	(1, 101, '\x0eb297437264d711fc07a4ab28186693', 'http://www.w3.org/2002/07/owl#Thing'),
	(1, 105, '\x16989c65396df5a0c0a702714ec65bd0', 'http://example.org/kb#shelter'),
	(1, 111, '\xd774e0be7a90f17683da0d6660bd90b7', '"{"notation":"bousi","text":"fed(X) :- Pet(X) with 0.5."}'),
	(3, 7, '\x2b1df12390c06f820e3434bb98777fcf', '"{"source":"default","text":"@prefix rr: <http://www.w3.org/ns/r2rml#> . [] rr:logicalTable [ rr:sqlQuery ''SELECT 1'' ] ; rr:subject <urn:a> ."}');
INSERT INTO dlog.term_2 VALUES
	(2, 965, '\x8b7abfc422e76ab727c91278a3f305f5', 'http://example.org/kb#tom'),
	(2, 969, '\xe7c8a39f43d1ee82366cc2befb15278b', 'http://example.org/kb#thomas'),
	(2, 973, '\xb988f24a1be4d671a7a502b591bd8672', 'http://example.org/kb#rex'),
	(2, 978, '\x6d5d1fea83e2be8094307891139277a7', 'dfb653e37c50a525c3192-someone'),
	(2, 981, '\xc3e3b1a83cfa9f4e0bec29b06648cf20', 'http://example.org/kb#ann'),
	(2, 987, '\x49ed24adaf0a53d28fcd63c8f4703cdb', '#int 03'),
	(2, 991, '\x0766d74351555f7f00c9c23fa78867ba', '@fr Tom, le châton'),
	(2, 995, '\x7a12ef51a7de2b62d5318bd3e00488aa', '#integer 3'),
	(2, 997, '\x9dde70c461a283ac8b9409801c95cf4c', ''),
	(2, 1001, '\xf44f81218b5f2087f16d991708f1b863', 'http://example.org/kb'),
	(2, 1005, '\xbdb68ae70718f989858e7483b0ea92de', 'http://example.org/kb#Cat'),
	(2, 1009, '\x65e98ce4c909513295fd824dbd983440', 'http://example.org/kb#Dog'),
	(2, 1013, '\x6f514760adf25b47f67e07a75445104d', 'http://example.org/kb#Fish'),
	(2, 1017, '\x44d16265346f18f23cdb7cc76a4530bb', 'http://example.org/kb#Kitten'),
	(2, 1021, '\xc4027ae8dc0ed42b30475a1c95e02925', 'http://example.org/kb#Person'),
	(2, 1025, '\x40ff1005572b42d1610bda96c36dd0e2', 'http://example.org/kb#Pet'),
	(2, 1029, '\x8a34ed8ce4061f9d43f79e19014794ee', 'http://example.org/kb#Purring'),
	(2, 1033, '\x51c37392a18c830490e9b67fa272ee50', 'http://example.org/kb#Vain'),
	(2, 1037, '\xcc510d582e2bb473059e7107c340d8e8', 'http://example.org/kb#age'),
	(2, 1041, '\x7b4a896418ef5754f2dc146550bb88c6', 'http://example.org/kb#knows'),
	(2, 1045, '\x2b6964f350d6702825e478b0eaf0cf56', 'http://example.org/kb#likes'),
	(2, 1049, '\x2de9603ba462566726145bc7782816df', 'http://example.org/kb#owner'),
	(2, 1053, '\xf6aadf40ad00fbcb1c904ed685582d7e', 'http://example.org/kb#owns'),
	(2, 1057, '\x597b28f3d55b2c54c2cec816240e4c4f', 'http://www.w3.org/2001/XMLSchema#integer'),
	(2, 1061, '\x5355b70eae7e19858c28c3c1c5e6ccde', 'http://www.w3.org/2002/07/owl#Thing'),
	(2, 1065, '\x75a5d32063bd2925e7cb2ef79996450c', 'http://example.org/kb#shelter'),
	(2, 1071, '\x98e6dd3ff0f4ddd019104fa3227d51e9', '"{"notation":"bousi","text":"fed(X) :- Pet(X) with 0.5."}');
SELECT pg_catalog.setval('dlog.kb_id_seq', 3, true);
SELECT pg_catalog.setval('dlog.predicate_id_seq', 26, true);
ALTER TABLE ONLY dlog._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY dlog.dropped
    ADD CONSTRAINT dropped_pkey PRIMARY KEY (name);
ALTER TABLE ONLY dlog.kb
    ADD CONSTRAINT kb_name_key UNIQUE (name);
ALTER TABLE ONLY dlog.kb
    ADD CONSTRAINT kb_pkey PRIMARY KEY (id);
ALTER TABLE ONLY dlog.last_use
    ADD CONSTRAINT last_use_pkey PRIMARY KEY (kb);
ALTER TABLE ONLY dlog.predicate
    ADD CONSTRAINT predicate_pkey PRIMARY KEY (kb, id);
ALTER TABLE ONLY dlog.term_2
    ADD CONSTRAINT term_2_pkey PRIMARY KEY (kb, id);
ALTER TABLE ONLY dlog.term
    ADD CONSTRAINT term_pkey PRIMARY KEY (kb, id);
CREATE INDEX dropped_by_time ON dlog.dropped USING btree (at);
CREATE INDEX fact_2_predicate_object_subject_idx ON dlog.fact_2 USING btree (predicate, object, subject) WHERE (object > 0);
CREATE UNIQUE INDEX fact_2_predicate_subject_object_idx ON dlog.fact_2 USING btree (predicate, subject, object) WHERE (subject > 0);
CREATE INDEX fact_by_object ON dlog.fact USING btree (predicate, object, subject) WHERE (object > 0);
CREATE UNIQUE INDEX fact_by_subject ON dlog.fact USING btree (predicate, subject, object) WHERE (subject > 0);
CREATE INDEX term_2_hash_idx ON dlog.term_2 USING btree (hash);
CREATE INDEX term_by_hash ON dlog.term USING btree (hash);
