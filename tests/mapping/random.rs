//! Random knowledge bases, with their facts in tables of random design.

use std::collections::BTreeMap;

use dlog_reasoner::Options;
use fastrand::Rng;
use serde_json::json;

use super::{Tables, map};
use crate::support::generator::{INDIVIDUALS, RandomKb, answers, for_each_kb, for_each_owl2_kb};
use crate::support::{NAMESPACE, document, embedded, functional, options, sql};

/// The individual `a` becomes `i0`, and so on, so that an integer can be its key.
fn numbered(text: &str) -> String {
    let words = text.split_inclusive(|c: char| !c.is_alphanumeric()).map(|piece| {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        INDIVIDUALS
            .iter()
            .position(|name| *name == word)
            .map_or(piece.to_owned(), |number| piece.replacen(word, &format!("i{number}"), 1))
    });
    words.collect()
}

/// One way to hold an individual: the columns, their values for a number, and the term map.
struct Holder(String, fn(u32) -> String, String);

fn holder(name: &str, node: &str, is_tidy: bool, rng: &mut Rng) -> Holder {
    let by_number = format!("rr:template 'i{{{name}}}'");
    match rng.u8(..if is_tidy { 2 } else { 6 }) {
        0 => Holder(format!("{name} int REFERENCES {node}"), |number| number.to_string(), by_number),
        1 => Holder(format!("{name} bigint"), |number| number.to_string(), by_number),
        2 => Holder(format!("{name} text"), |number| format!("'i{number}'"), format!("rr:template '{{{name}}}'")),
        3 => Holder(
            format!("{name} text"),
            |number| format!("'{NAMESPACE}i{number}'"),
            format!("rr:column '{name}' ; rr:termType rr:IRI"),
        ),
        4 => Holder(format!("{name} numeric"), |number| format!("{number}.0"), by_number),
        _ => Holder(
            format!("{name}1 text, {name}2 int"),
            |number| format!("'i', {number}"),
            format!("rr:template '{{{name}1}}{{{name}2}}'"),
        ),
    }
}

#[derive(Default)]
struct Design {
    sql: String,
    maps: String,
    /// What stays in the store.
    stored: Vec<String>,
}

fn design(facts: &[String], schema: &str, rng: &mut Rng) -> Design {
    let (node, is_tidy, mut design) = (format!("{schema}.node"), rng.bool(), Design::default());
    design.sql = format!(
        "CREATE SCHEMA {schema}; CREATE TABLE {node} (id int PRIMARY KEY); INSERT INTO {node} SELECT generate_series(0, 4);"
    );
    design.maps = map(&node, "rr:template 'i{id}' ; rr:class owl:NamedIndividual", &[]);
    let mut relations = BTreeMap::<String, std::collections::BTreeSet<Vec<u32>>>::new();
    for fact in facts {
        if !fact.starts_with("ClassAssertion") && !fact.starts_with("ObjectPropertyAssertion") {
            design.stored.push(fact.clone());
            continue;
        }
        let inside = fact.split_once('(').unwrap().1.strip_suffix(')').unwrap();
        let end = inside.rfind(')').map_or_else(|| inside.find(' ').unwrap(), |place| place + 1);
        let (predicate, individuals) = inside.split_at(end);
        let row = individuals.split(" :i").skip(1).map(|number| number.parse().unwrap()).collect();
        if rng.u8(..8) == 0 {
            design.stored.push(fact.clone())
        } else {
            _ = relations.entry(predicate.to_owned()).or_default().insert(row)
        }
    }
    for (place, (mut predicate, rows)) in relations.into_iter().enumerate() {
        let (table, is_class) = (format!("{schema}.t{place}"), rows.first().unwrap().len() == 1);
        if !predicate.starts_with(':') {
            design.stored.push(format!("EquivalentClasses(:K{place} {predicate})"));
            predicate = format!(":K{place}");
        }
        let is_functional = rows.iter().zip(rows.iter().skip(1)).all(|(row, next)| row[0] != next[0]);
        // A column of the table of all individuals.
        if is_functional && rng.u8(..3) < if is_tidy { 2 } else { 1 } {
            design.sql += &format!("ALTER TABLE {node} ADD c{place} int REFERENCES {node};");
            design.sql.extend(
                rows.iter()
                    .map(|row| format!("UPDATE {node} SET c{place} = {} WHERE id = {};", row[row.len() - 1], row[0])),
            );
            let picked = format!("SELECT id, c{place} AS o FROM {node} WHERE c{place} > 2 OR c{place} <= 2");
            design.maps += &match is_class {
                true => map(&picked, &format!("rr:template 'i{{id}}' ; rr:class {predicate}"), &[]),
                false => map(&picked, "rr:template 'i{id}'", &[(&predicate, "rr:template 'i{o}'")]),
            };
            continue;
        }
        let holders: Vec<_> =
            ["s", "o"][..2 - usize::from(is_class)].iter().map(|name| holder(name, &node, is_tidy, rng)).collect();
        let columns = Vec::from_iter(holders.iter().map(|holder| holder.0.as_str())).join(", ");
        let names: Vec<_> = columns.split(", ").map(|column| column.split(' ').next().unwrap()).collect();
        let key =
            Vec::from_iter(names.iter().copied().filter(|name| !is_functional || name.starts_with('s'))).join(", ");
        let (key, copies) = if rng.bool() { (format!(", UNIQUE ({key})"), 1) } else { (String::new(), 2) };
        design.sql += &format!(
            "CREATE TABLE {table} (kind text, {columns}{key}); INSERT INTO {table} VALUES ('{}');",
            &predicate[1..]
        );
        for row in rows.iter().cycle().take(rows.len() * copies) {
            let values = Vec::from_iter(holders.iter().zip(row).map(|(holder, &number)| holder.1(number))).join(", ");
            design.sql += &format!("INSERT INTO {table} VALUES ('{}', {values});", &predicate[1..]);
        }
        design.sql += &format!(
            "ALTER TABLE {table} ADD part int NOT NULL DEFAULT 0 CHECK (part IN (0, 1, 2));
             UPDATE {table} SET part = (ctid::text::point)[1]::int % 3;"
        );
        let picked = |condition| format!("SELECT * FROM {table} WHERE {condition}");
        let sources = match rng.u8(..6) {
            0 => vec![picked("kind <> ''")],
            1 => vec![format!("SELECT t.* FROM {table} t, generate_series(1, 2)")],
            2 | 3 => vec![picked("part = 1"), picked("part IN (0, 2)")],
            _ => vec![table],
        };
        for from in sources {
            design.maps += &match holders.get(1) {
                Some(object) if object.0.contains("int") && !object.0.contains(',') && rng.bool() => {
                    let join = "rr:parentTriplesMap <#Node> ; rr:joinCondition [ rr:child 'o' ; rr:parent 'id' ]";
                    map(&from, &holders[0].2, &[(&predicate, join)])
                }
                Some(object) => map(&from, &holders[0].2, &[(&predicate, &object.2)]),
                None if rng.u8(..4) == 0 => map(&from, &holders[0].2, &[("rdf:type", "rr:template '{kind}'")]),
                None => map(&from, &format!("{} ; rr:class {predicate}", holders[0].2), &[]),
            };
        }
    }
    design.maps = design.maps.replacen("[]", "<#Node>", 1);
    design
}

#[test]
fn mapped_facts_give_the_answers_of_stored_ones() {
    let (tables, mut count, mut rows) = (Tables::new("random", "SELECT 1"), 0, 0);
    let mut check = |random: &RandomKb, rng: &mut Rng| {
        count += 1;
        let facts: Vec<_> = random.facts.iter().map(|fact| numbered(fact)).collect();
        let mut queries: Vec<_> = random.queries.iter().map(|query| numbered(query)).collect();
        queries.extend(
            ["r(?x, ?y), r(?y, ?z), A(?z)", "q(?x) :- r(?x, ?y), s(?x, ?z), r(?z, ?x)", "r(?x, ?x)", "Thing(?x)"]
                .map(String::from),
        );
        queries.push(format!("A(<{NAMESPACE}i9>)"));
        let Design { sql, maps, stored } = design(&facts, &format!("s{count}"), rng);
        sql::execute(&tables.url, &sql);
        let mapped = tables.try_map(&maps).unwrap();
        let vocabulary = random.declarations.iter().filter(|declaration| !declaration.contains("Individual"));
        let rest: Vec<_> = vocabulary.chain(&random.axioms).chain(&stored).cloned().collect();
        let rest = document(functional(&numbered(&rest.join("\n"))));
        mapped.clone().with_unique_names(random.unique_names).load(&rest).unwrap();
        let expected = answers(&random.load(embedded(), &numbered(&random.body())), &queries, Options::default());
        let other = [json!({"pushdown": false}), json!({"presaturation": false}), json!({"resolution": false})];
        for setting in [json!({}), other[rng.usize(..3)].clone()] {
            assert_eq!(answers(&mapped, &queries, options(setting.clone())), expected, "with {setting}\n{sql}\n{maps}");
        }
        rows += expected.iter().flatten().map(|(_, rows)| rows.len()).sum::<usize>();
    };
    for_each_kb(120, &mut check);
    for_each_owl2_kb(60, &mut check);
    assert!(rows > 0);
}
