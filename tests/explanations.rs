//! Proofs and clashes.

use dlog_reasoner::{Error, ProofRule, Question, Term};

use crate::support::{Kb, NAMESPACE, document, functional};

fn sorted(mut items: Vec<String>) -> Vec<String> {
    items.sort();
    items
}

#[test]
fn a_proof_shows_its_cases_and_no_spare_statement() {
    let body = "SubClassOf(:Pet ObjectUnionOf(:Cat :Dog)) SubClassOf(:Cat :Furry) SubClassOf(:Dog :Furry) SubClassOf(:Furry :Warm) SubClassOf(:Fish :Cold)
        ObjectPropertyRange(:keeps :Pet) SubObjectPropertyOf(:feeds :keeps) ObjectPropertyAssertion(:feeds :ann :bo) ClassAssertion(:Small :bo)";
    for kb in Kb::on_both_stores(body) {
        let explanation = kb.explain("Furry(bo)").unwrap();
        assert_eq!(
            sorted(explanation.axioms),
            [
                "Cat SubClassOf Furry",
                "Dog SubClassOf Furry",
                "Pet SubClassOf Cat or Dog",
                "feeds SubPropertyOf keeps",
                "keeps Range Pet"
            ]
        );
        assert_eq!(explanation.facts, ["ann feeds bo"]);
        let root = explanation.proof.last().unwrap();
        assert_eq!((root.conclusion.as_str(), root.rule), ("bo Type Furry", ProofRule::Cases));
        assert!(
            explanation
                .proof
                .iter()
                .enumerate()
                .all(|(place, step)| step.premises.iter().all(|&premise| premise < place))
        );
        assert!(!kb.explain("Cat(bo)").unwrap().entailed);
        assert!(matches!(kb.explain("Furry(?x)"), Err(Error::Invalid(_))));
    }
}

#[test]
fn paths_values_and_joined_names_are_explained() {
    let links: String = (0..6).map(|k| format!("ObjectPropertyAssertion(:in :p{k} :p{})", k + 1)).collect();
    let kb = Kb::of(&format!(
        r#"TransitiveObjectProperty(:in) {links} SubDataPropertyOf(:tag :name) DataPropertyDomain(:name :Named) DataPropertyAssertion(:tag :x "X") SameIndividual(:x :y)"#
    ));
    let path = kb.explain("in(p1, p5)").unwrap();
    assert_eq!(
        (path.axioms, sorted(path.facts)),
        (vec!["Transitive: in".to_owned()], (1..5).map(|k| format!("p{k} in p{}", k + 1)).collect())
    );
    let named = kb.explain("Named(y)").unwrap();
    assert_eq!(sorted(named.axioms), ["name Domain Named", "tag SubPropertyOf name"]);
    assert_eq!(sorted(named.facts), ["x sameAs y", "x tag \"X\""]);
}

#[test]
fn each_clash_lists_its_individuals_axioms_and_facts() {
    let body = "DisjointClasses(:Cat :Dog) SubClassOf(:Kitten :Cat) SubClassOf(:Dog :Pet) ClassAssertion(:Dog :rex)
        ClassAssertion(:Kitten :tom) ClassAssertion(:Dog :tom) ClassAssertion(:Wet :ed) ClassAssertion(ObjectComplementOf(:Wet) :ed)";
    for kb in Kb::on_both_stores(body) {
        let Err(Error::Inconsistent(clashes)) = kb.query("Pet(?x)") else { panic!("the query was answered") };
        assert_eq!(
            clashes.iter().map(|clash| clash.individuals.concat()).collect::<Vec<_>>(),
            [format!("{NAMESPACE}ed"), format!("{NAMESPACE}tom")]
        );
        assert_eq!(sorted(clashes[1].axioms.clone()), ["DisjointClasses: Cat, Dog", "Kitten SubClassOf Cat"]);
        assert_eq!(sorted(clashes[1].facts.clone()), ["tom Type Dog", "tom Type Kitten"]);
        assert_eq!(clashes[1].unique_names, None);
        let mended = kb.retract(&document(functional("ClassAssertion(:Dog :tom) ClassAssertion(:Wet :ed)"))).unwrap();
        assert_eq!(mended.consistent, Some(true));
        assert_eq!(kb.rows("Pet(?x)"), ["rex"]);
    }
}

#[test]
fn a_clash_says_when_it_rests_on_unique_names() {
    let kb = Kb::of("FunctionalObjectProperty(:mother) ObjectPropertyAssertion(:mother :sam :liz)");
    let report = kb.load(&document(functional("ObjectPropertyAssertion(:mother :sam :beth)"))).unwrap();
    let clash = &report.clashes[0];
    assert_eq!(
        sorted(clash.unique_names.clone().unwrap().to_vec()),
        [format!("{NAMESPACE}beth"), format!("{NAMESPACE}liz")]
    );
    assert!(clash.message.contains("unique names") && clash.message.contains("#liz>"), "{}", clash.message);
}

#[test]
fn only_the_first_clashes_are_listed() {
    let facts: String = (0..30).map(|k| format!("ClassAssertion(:Cat :p{k}) ClassAssertion(:Dog :p{k})")).collect();
    assert_eq!(Kb::of(&format!("DisjointClasses(:Cat :Dog) {facts}")).consistency().unwrap().clashes.len(), 10);
}

#[test]
fn a_row_is_explained_atom_by_atom_in_either_language() {
    let body = "SubClassOf(:Cat :Pet) SubClassOf(:Cat ObjectSomeValuesFrom(:eats :Fish)) ClassAssertion(:Cat :tom)
        ObjectPropertyAssertion(:owns :ann :tom) ObjectPropertyAssertion(:owns :ann :car) ObjectPropertyAssertion(:owns :bob :car)";
    for kb in Kb::on_both_stores(body) {
        let why = |question: Question<'_>, name: &str| {
            let row = [("x".to_owned(), Term::Named(format!("{NAMESPACE}{name}")))].into();
            let found = kb.explain_row(question, &row).unwrap();
            let conclusions = found.explanations.iter().map(|one| one.proof.last().unwrap().conclusion.clone());
            let mut conclusions: Vec<_> = conclusions.chain(found.warnings).collect();
            conclusions.sort();
            found.entailed.then_some(conclusions.join("; "))
        };
        let (ours, owns_pet) =
            (Question::Conjunctive("q(?x) :- owns(?x, ?y), Pet(?y)"), Some("ann owns tom; tom Type Pet"));
        assert_eq!(why(ours, "ann").as_deref(), owns_pet);
        assert_eq!(why(ours, "bob"), None);
        assert_eq!(why(Question::Conjunctive("eats(?x, _y), Fish(_y)"), "tom").unwrap(), "tom Type eats some Fish");
        for (pattern, name, expected) in [
            ("?x :owns [ a :Pet ]", "ann", owns_pet),
            ("?x :owns [ a :Pet ]", "bob", None),
            ("?x :owns ?y FILTER(?y != :tom)", "ann", Some("ann owns car")),
            ("?x :owns ?y OPTIONAL { ?y a :Pet }", "bob", Some("bob owns car")),
            ("{ ?x a :Pet } UNION { ?x :owns :car }", "tom", Some("tom Type Pet")),
            ("?x :owns+ ?y . ?y a :Cat", "ann", Some("no proof is given for a path; tom Type Cat")),
        ] {
            let text = format!("SELECT DISTINCT ?x {{ {pattern} }} ORDER BY ?x LIMIT 9");
            assert_eq!(why(Question::Sparql(&text), name).as_deref(), expected, "{pattern}");
        }
    }
}
