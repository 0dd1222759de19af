use serde_json::json;

use super::Desk;
use crate::support::process::Server;
use crate::support::{NAMESPACE, functional};

#[test]
fn an_edit_gains_and_loses_subsumptions_and_instances() {
    let both = "SubClassOf(:Cat :Pet) SubClassOf(:Odd :Cat) ClassAssertion(:Cat _:someone) Declaration(Class(:Toy))";
    let new =
        functional(&format!("{both} SubClassOf(:Pet :Animal) SubClassOf(:Odd owl:Nothing) SubObjectPropertyOf(:r :s)"));
    let desk = Desk::with(&[
        ("old.ofn", &functional(&format!("{both} SubClassOf(:Pet :Toy)"))),
        ("new.ofn", &new),
        ("data.ofn", &functional("ClassAssertion(:Pet :rex)")),
    ]);
    let changes = "+ Cat SubClassOf Animal\n+ Odd SubClassOf Nothing\n+ Pet SubClassOf Animal\n+ r SubPropertyOf s\n+ rex Type Animal\n\
        - Cat SubClassOf Toy\n- Pet SubClassOf Toy\n- rex Type Toy\n(5 gained, 3 lost)\n";
    assert_eq!(desk.out(&["diff", "old.ofn", "new.ofn", "--with", "data.ofn"]), changes);
    assert!(
        desk.out(&["diff", "new.ofn", "old.ofn", "--direct"])
            .starts_with("+ Pet SubClassOf Toy\n- Odd SubClassOf Nothing\n- Pet SubClassOf Animal\n")
    );
    desk.out(&["load", "old.ofn"]);
    assert_eq!(desk.out(&["diff", "new.ofn", "--with", "data.ofn"]), changes);

    let reply = Server::start(desk.path(), &[]).call("POST", "/v1/kbs/default/diff", new).json();
    let [subject, object] = ["Pet", "Toy"].map(|local| format!("{NAMESPACE}{local}"));
    assert_eq!(
        reply["lost"][1],
        json!({"relation": "SubClassOf", "subject": subject, "object": object, "direct": true})
    );
}
