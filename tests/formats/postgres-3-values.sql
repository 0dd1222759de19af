-- What dlog stored of values.ttl in format 3.
CREATE SCHEMA dlog;
CREATE TABLE dlog._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE dlog.fact (
    predicate integer NOT NULL,
    subject bigint NOT NULL,
    object bigint NOT NULL
);
ALTER TABLE ONLY dlog.fact REPLICA IDENTITY FULL;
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
INSERT INTO dlog._sqlx_migrations VALUES
	(1, 'knowledge bases', '2026-12-24 09:28:30.09921+00', true, '\xbceaf57bed3f3404b5621d97d430d7f0c712a7767423feefab338f8901a961098289b7978387fc8ea66f30fb199f6a52', 8403414),
	(2, 'statistics and own tables', '2026-12-24 09:28:30.108041+00', true, '\x679cb1ed98f7ec70b811e0b81f346706c81cb566fd2bc1a241ebc9d93325bd135b9caacc44f9ee9049a16e41a10b6f91', 3918010),
	(3, 'last use', '2026-12-24 09:28:30.112185+00', true, '\x4c6dee98858568c192967cc528e5cc5a89afd1de1a1c5696e7fc33ef20977ab8463a6b982036075061762746c8d8c4d2', 1429461);
INSERT INTO dlog.fact VALUES
	(1, 5, 11),
	(2, 13, 19),
	(3, 21, 27),
	(4, 29, 35),
	(5, 37, 43),
	(6, 43, 47),
	(8, 49, 0),
	(8, 53, 0),
	(9, 5, 11),
	(10, 13, 0),
	(10, 17, 0),
	(10, 21, 0);
INSERT INTO dlog.kb OVERRIDING SYSTEM VALUE VALUES
	(1, 'values', 1, -955225639706378196, 13, '{"axioms":[{"Declaration":["DataProperty","http://example.org/kb#p"]}]}', '{"tbox":"6d5b9a0018bed0b74ede960dadd9c79b","consistent":true,"prefixes":[["owl","http://www.w3.org/2002/07/owl#"],["","http://example.org/kb#"],["xsd","http://www.w3.org/2001/XMLSchema#"]],"namespaces":["http://example.org/kb#"],"blank_properties":[]}', false),
	(2, 'nan', 1, 761050359246650775, 5, '{"axioms":[{"Range":[{"name":"http://example.org/kb#p"},{"Facets":["http://www.w3.org/2001/XMLSchema#double",[["http://www.w3.org/2001/XMLSchema#minInclusive",{"value":"0","datatype":"http://www.w3.org/2001/XMLSchema#double"}]]]}]}]}', '{"tbox":"7d5ad2dc6f46134a138e9b48c4c29255","consistent":true,"prefixes":[["owl","http://www.w3.org/2002/07/owl#"],["rdf","http://www.w3.org/1999/02/22-rdf-syntax-ns#"],["rdfs","http://www.w3.org/2000/01/rdf-schema#"],["xsd","http://www.w3.org/2001/XMLSchema#"],["","http://example.org/kb#"]],"namespaces":["http://example.org/kb#"],"blank_properties":[]}', false);
INSERT INTO dlog.predicate OVERRIDING SYSTEM VALUE VALUES
	(1, 7, '"Mentioned"', 0, 0, 0, 0),
	(1, 1, '{"Value":["http://example.org/kb#p","http://www.w3.org/2001/XMLSchema#decimal"]}', 1, 1, 1, 1),
	(1, 2, '{"Value":["http://example.org/kb#p","http://www.w3.org/2002/07/owl#rational"]}', 1, 1, 1, 1),
	(1, 3, '{"Value":["http://example.org/kb#p","http://www.w3.org/2001/XMLSchema#hexBinary"]}', 1, 1, 1, 1),
	(1, 4, '{"Value":["http://example.org/kb#p","http://www.w3.org/2001/XMLSchema#yearMonthDuration"]}', 1, 1, 1, 1),
	(1, 5, '{"Value":["http://example.org/kb#q","http://www.w3.org/2001/XMLSchema#integer"]}', 1, 1, 1, 1),
	(1, 6, '"Canonical"', 1, 1, 1, 1),
	(1, 8, '"Vocabulary"', 2, 2, 2, 0),
	(2, 9, '{"Value":["http://example.org/kb#p","http://www.w3.org/2001/XMLSchema#double"]}', 1, 1, 1, 1),
	(2, 10, '"Vocabulary"', 3, 3, 3, 0);
INSERT INTO dlog.term VALUES
	(1, 5, '\x3608f18928a479ee5c8d02cef4f2f8b7', 'http://example.org/kb#long'),
	(1, 11, '\x46af1096609b8c8545e048feae82d0fc', '#decimal 0.333333333333333333330'),
	(1, 13, '\xf68521847e958a4120b7ef360c97e0b0', 'http://example.org/kb#rational'),
	(1, 19, '\x3908368d7a4d7d40877c72a950e12aa1', '^38 http://www.w3.org/2002/07/owl#rational1/2'),
	(1, 21, '\xe9b111572ef995dd59b4296b481b3f8e', 'http://example.org/kb#binary'),
	(1, 27, '\xdee6e35284ca97ab3482a7e1968df5a0', '#hexBinary 0fb7'),
	(1, 29, '\x4fed8cb7ba28293d8fa255375384e8a2', 'http://example.org/kb#duration'),
	(1, 35, '\xbeebf56e4934a87fe9fc354ee0072372', '#yearMonthDuration P12M'),
	(1, 37, '\x69d1aeb4ee935a1a4fd017d2b07f67dc', 'http://example.org/kb#malformed'),
	(1, 43, '\x35240ac22c87e931d3d46415962e9958', '#integer 1.50'),
	(1, 47, '\x979d702bd9858b9c7308cf28916725bb', '#decimal 1.5'),
	(1, 49, '\xa1f9a549ddc784959537f084c79ac556', ''),
	(1, 53, '\x880e06760dc9fb25a23c29626dcef9a7', 'http://example.org/kb#p'),
	(2, 5, '\x48f7214450cd4575a8a8e575983b70ec', 'http://example.org/kb#a'),
	(2, 11, '\xe8447f01349145043ca2310ea32052f5', '#double NaN'),
	(2, 13, '\x9dde70c461a283ac8b9409801c95cf4c', ''),
	(2, 17, '\x73a411b314d889c2947163c833e0f927', 'http://example.org/kb#p'),
	(2, 21, '\x09e5468577b6cd83f35cd82a4d7c816f', 'http://www.w3.org/2001/XMLSchema#double');
SELECT pg_catalog.setval('dlog.kb_id_seq', 2, true);
SELECT pg_catalog.setval('dlog.predicate_id_seq', 10, true);
ALTER TABLE ONLY dlog._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY dlog.kb
    ADD CONSTRAINT kb_name_key UNIQUE (name);
ALTER TABLE ONLY dlog.kb
    ADD CONSTRAINT kb_pkey PRIMARY KEY (id);
ALTER TABLE ONLY dlog.last_use
    ADD CONSTRAINT last_use_pkey PRIMARY KEY (kb);
ALTER TABLE ONLY dlog.predicate
    ADD CONSTRAINT predicate_pkey PRIMARY KEY (kb, id);
ALTER TABLE ONLY dlog.term
    ADD CONSTRAINT term_pkey PRIMARY KEY (kb, id);
CREATE INDEX fact_by_object ON dlog.fact USING btree (predicate, object, subject) WHERE (object > 0);
CREATE UNIQUE INDEX fact_by_subject ON dlog.fact USING btree (predicate, subject, object) WHERE (subject > 0);
CREATE INDEX term_by_hash ON dlog.term USING btree (hash);
