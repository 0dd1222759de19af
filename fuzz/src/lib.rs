//! What the targets share. A finding is a panic, a hang, or too much memory.

use std::sync::LazyLock;
use std::time::Duration;

use dlog_reasoner::{Document, KnowledgeBase, Reasoner};
use dlog_rules::{Limits, Notation, Program};

const EXAMPLE: &str = include_str!("../../ontologies/claims/claims.ofn");

/// A small knowledge base, so that some names in the input mean something.
pub fn example() -> KnowledgeBase<'static> {
    static REASONER: LazyLock<Reasoner> = LazyLock::new(|| {
        let reasoner = Reasoner::in_memory();
        reasoner.kb("claims").or_create().load(&[Document::from_bytes("claims", EXAMPLE)]).expect("the example loads");
        reasoner
    });
    REASONER.kb("claims").read_only().with_timeout(Some(Duration::from_millis(200)))
}

pub fn load_beside_example(document: Document) {
    let reasoner = Reasoner::in_memory();
    let kb = reasoner.kb("claims").or_create().with_timeout(Some(Duration::from_millis(200)));
    _ = kb.load(&[Document::from_bytes("claims", EXAMPLE), document]);
}

pub fn run_rules(notation: Notation, text: &str) {
    let ((rules, goal), mut limits) = (text.trim_end().rsplit_once('\n').unwrap_or(("", text)), Limits::default());
    limits.steps = 5000;
    if let Ok(program) = Program::read(&[Document::from_bytes("rules", rules)], Some(notation)) {
        _ = program.ask(&example(), &[Document::from_bytes("goal", goal)], limits);
    }
}

/// horned-owl panics on some bad input, which dlog turns into an error. libFuzzer would stop at that.
pub fn forgive_horned_owl() {
    let stop = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("horned-owl")) {
            stop(panic);
        }
    }));
}
