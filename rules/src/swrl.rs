//! The SWRL rules of an ontology, as tabled rules, so that they also run on what a program concludes. Their variables
//! take only terms of the data, so they are DL-safe.

use dlog_reasoner::view::vocabulary::{DIFFERENT_FROM, LITERAL, SAME_AS, THING, is_builtin_datatype};
use dlog_reasoner::view::{Argument, Expression, RuleAtom, RulePredicate, View};

use crate::Set;
use crate::builtins::{self, Application, Builtin};
use crate::names::Names;
use crate::rule::{Goal, Rules, Variables};
use crate::term::Term;

const SWRLB: &str = "http://www.w3.org/2003/11/swrlb#";

/// For a rule that the reasoner itself cannot use.
pub fn reworded(doubt: &str) -> String {
    doubt.replace(dlog_reasoner::view::UNUSED_RULE, "is run, but the axioms do not see its conclusions")
}

/// Returns what is wrong with the rules that it leaves out.
pub fn add_rules(view: &View<'_>, names: &mut Names, rules: &mut Rules) -> Vec<String> {
    let left_out = view.swrl().into_iter().filter_map(|(body, head)| {
        let cause = add_rule(&body, &head, names, rules).err()?;
        let [body, head] = [body, head].map(|atoms| Vec::from_iter(atoms.iter().map(ToString::to_string)).join(", "));
        Some(format!("the rule {body} -> {head} is not run on the program's conclusions: {cause}"))
    });
    left_out.collect()
}

fn add_rule(body: &[RuleAtom], head: &[RuleAtom], names: &mut Names, rules: &mut Rules) -> Result<(), String> {
    let mut variables = Variables::default();
    if head
        .iter()
        .any(|atom| matches!(&atom.predicate, RulePredicate::Class(class) if !matches!(class, Expression::Name(_))))
    {
        return Err("its head has a class expression".into());
    }
    let mut goals =
        |atoms: &[RuleAtom]| atoms.iter().map(|atom| goal(atom, &mut variables, names)).collect::<Result<Vec<_>, _>>();
    let (body, head) = (Goal::And(joined(goals(body)?)), goals(head)?);
    let (known, heads) =
        (variables_of(&body), head.into_iter().map(|goal| if let Goal::Call(atom) = goal { Some(atom) } else { None }));
    let heads = heads
        .collect::<Option<Vec<_>>>()
        .filter(|heads| !heads.is_empty())
        .ok_or("its head is not made of classes and properties")?;
    if !variables_of(&Goal::Call(Term::tuple(heads.clone()))).is_subset(&known) {
        return Err("its head has a variable that its body lacks".into());
    }
    for head in heads {
        rules.add_tabled(head, body.clone(), variables.count());
    }
    Ok(())
}

fn variables_of(goal: &Goal) -> Set<u32> {
    let mut found = Set::default();
    goal.add_variables(&mut found);
    found
}

/// The atoms of a rule have no order, so each is put after those that bind its variables.
fn joined(goals: Vec<Goal>) -> Vec<Goal> {
    let mut left = Vec::from_iter(goals.into_iter().map(|goal| (variables_of(&goal), goal)));
    let (mut ordered, mut bound) = (Vec::new(), Set::default());
    let rank = |(variables, goal): &(Set<u32>, Goal), bound: &Set<u32>| match goal {
        _ if variables.is_subset(bound) => 0,
        Goal::Call(_) => 1 + u8::from(variables.is_disjoint(bound)),
        Goal::Builtin(_) => 3,
        _ => 4,
    };
    while let Some(next) = (0..left.len()).min_by_key(|&place| rank(&left[place], &bound)) {
        let (variables, goal) = left.remove(next);
        bound.extend(variables.into_iter().filter(|_| matches!(goal, Goal::Call(_))));
        ordered.push(goal);
    }
    ordered
}

/// Two names are different, unless they are said to be the same.
fn different(individuals: [&Term; 2]) -> Option<Goal> {
    let is_name = builtins::inspection("atom", 1)?;
    let named = individuals.into_iter().flat_map(|term| {
        let test = Application::new("differentFrom", is_name.clone(), term.clone(), Term::nil());
        [Goal::Call(Term::tuple([Term::name(THING), term.clone()])), Goal::Builtin(test)]
    });
    let same = Goal::Call(Term::tuple([Term::name(SAME_AS)].into_iter().chain(individuals.map(Term::clone))));
    Some(Goal::And(named.chain([Goal::unless(same)]).collect()))
}

fn goal(atom: &RuleAtom, variables: &mut Variables, names: &mut Names) -> Result<Goal, String> {
    let term = |argument: &Argument| match argument {
        Argument::Variable(name) => variables.named(name),
        Argument::Term(term) => term.clone().into(),
    };
    let mut arguments: Vec<_> = atom.arguments.iter().map(term).collect();
    let predicate = match (&atom.predicate, arguments.as_slice()) {
        (RulePredicate::Builtin(name), _) => {
            return builtin(name, &arguments).ok_or_else(|| format!("the built-in <{name}> is not supported"));
        }
        (RulePredicate::Class(range), [value])
            if range.is_data_range(&|name| is_builtin_datatype(name) || name == LITERAL) =>
        {
            return Ok(Goal::Builtin(Application::new(
                &range.to_string(),
                Builtin::InRange(range.clone()),
                value.clone(),
                Term::nil(),
            )));
        }
        (RulePredicate::Property(property), [x, y])
            if property.name == DIFFERENT_FROM
                && let Some(goal) = different([x, y]) =>
        {
            return Ok(goal);
        }
        (RulePredicate::Class(class), _) => names.of_class(class),
        (RulePredicate::Property(property), _) => {
            arguments.rotate_left(usize::from(property.inverse));
            Term::name(&property.name)
        }
    };
    Ok(Goal::Call(Term::tuple([predicate].into_iter().chain(arguments))))
}

/// A function of SWRL has its result first.
fn builtin(iri: &str, arguments: &[Term]) -> Option<Goal> {
    let (local, (first, rest)) = (iri.strip_prefix(SWRLB)?, arguments.split_first()?);
    let test = |builtin| Some((builtin, first.clone(), <&[Term; 1]>::try_from(rest).ok()?[0].clone()));
    let unary = |name| test(builtins::named(name)?).map(|(builtin, result, argument)| (builtin, argument, result));
    let function = |name| Some((builtins::named(name)?, Term::list(rest.to_vec()), first.clone()));
    let (builtin, subject, object) = match local {
        "equal" => test(builtins::comparison("=")?),
        "notEqual" => test(builtins::comparison("<>")?),
        "lessThan" => test(builtins::comparison("<")?),
        "lessThanOrEqual" => test(builtins::comparison("<=")?),
        "greaterThan" => test(builtins::comparison(">")?),
        "greaterThanOrEqual" => test(builtins::comparison(">=")?),
        "contains" | "containsIgnoreCase" | "startsWith" | "endsWith" | "matches" => {
            test(builtins::named(&format!("string:{}", local.replace("Ignore", "Ignoring")))?)
        }
        "stringEqualIgnoreCase" => test(builtins::named("string:equalIgnoringCase")?),
        "add" => function("math:sum"),
        "subtract" => function("math:difference"),
        "multiply" => function("math:product"),
        "divide" => function("math:quotient"),
        "integerDivide" => function("math:integerQuotient"),
        "mod" => Some((builtins::TRUNCATED_REMAINDER, Term::list(rest.to_vec()), first.clone())),
        "pow" => function("math:exponentiation"),
        "stringConcat" => function("string:concatenation"),
        "substring" => function("string:substring"),
        "replace" => function("string:replace"),
        "unaryMinus" => unary("math:negation"),
        "abs" => unary("math:absoluteValue"),
        "round" => unary("math:rounded"),
        "ceiling" => unary("math:ceiling"),
        "floor" => unary("math:floor"),
        "sin" => unary("math:sin"),
        "cos" => unary("math:cos"),
        "tan" => unary("math:tan"),
        "stringLength" => unary("string:length"),
        "upperCase" => unary("string:upperCase"),
        "lowerCase" => unary("string:lowerCase"),
        _ => None,
    }?;
    Some(Goal::Builtin(Application::new(&format!("swrlb:{local}"), builtin, subject, object)))
}
