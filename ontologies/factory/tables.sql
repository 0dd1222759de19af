-- A bicycle maker's parts, suppliers and sites. docs/mapping.md reasons over them where they are.

CREATE TABLE part (id integer PRIMARY KEY, name text NOT NULL, assembly_id integer REFERENCES part, recalled boolean NOT NULL);
CREATE TABLE supplier (id integer PRIMARY KEY, name text NOT NULL);
CREATE TABLE supply (part_id integer REFERENCES part, supplier_id integer REFERENCES supplier, PRIMARY KEY (part_id, supplier_id));
CREATE TABLE site (id integer PRIMARY KEY, name text NOT NULL, is_domestic boolean, ships_to integer REFERENCES site);
CREATE TABLE work (part_id integer REFERENCES part, site_id integer REFERENCES site, PRIMARY KEY (part_id, site_id));

INSERT INTO part VALUES
    (1, 'bicycle', NULL, false), (2, 'wheel', 1, false), (3, 'spoke', 2, true), (4, 'frame', 1, false), (5, 'saddle', 1, false);
INSERT INTO supplier VALUES (1, 'Wire Works'), (2, 'Soft Seats'), (3, 'Leather & Co');
INSERT INTO supply VALUES (3, 1), (5, 2), (5, 3);
-- Nobody has recorded on which side of the border the paint shop is.
INSERT INTO site VALUES (3, 'assembly hall', false, NULL), (2, 'paint shop', NULL, 3), (1, 'welding shop', true, 2);
INSERT INTO work VALUES (4, 1), (4, 2), (2, 1), (1, 3);
