//! SWRL rules and keys. Both are *DL-safe*: they apply to individuals that have a name.

use dlog_values::Builtin;
use indexmap::IndexSet;

use super::Normaliser;
use crate::logic::{Chain, Conclusion, Condition, Gap, Lit, Needs, Operand, Origin, Role, Rule, Variable};
use crate::owl::vocabulary::{DIFFERENT_FROM, SAME_AS};
use crate::owl::{Argument, Expression, Meaning, Property, RuleAtom, RulePredicate, Term, is_known_datatype};

/// Why a rule cannot be used.
type Unusable = String;

/// A rule in the making.
struct Draft {
    rule: Rule,
    individuals: IndexSet<Argument>,
    values: IndexSet<Argument>,
}

impl Draft {
    fn individual(&self, argument: &Argument) -> Result<Variable, Unusable> {
        self.individuals.get_index_of(argument).ok_or_else(|| "it has a value where an individual belongs".into())
    }

    fn value(&self, argument: &Argument) -> Result<Variable, Unusable> {
        let place = self.values.get_index_of(argument).ok_or("it has an individual where a value belongs")?;
        Ok(self.individuals.len() + place)
    }

    fn add(&mut self, lit: Lit, x: Variable) {
        if lit.is_positive() {
            self.rule.conclusions.push(Conclusion::Class(lit.concept(), x));
        } else {
            self.rule.conditions.push(Condition::Class(lit.concept(), x));
        }
    }

    /// Whether some property gives each value, or some built-in computes it from such.
    fn binds_all_values(&self) -> bool {
        let mut bound = IndexSet::<Variable>::from_iter(0..self.rule.individuals);
        for _ in 0..=self.values.len() {
            for condition in &self.rule.conditions {
                let is_bound = |operand: &Operand| !matches!(operand, Operand::Variable(x) if !bound.contains(x));
                match condition {
                    Condition::Edge(_, _, object) => _ = bound.insert(*object),
                    Condition::Builtin(builtin, operands)
                        if let [Operand::Variable(result), others @ ..] = &operands[..]
                            && builtin.is_function()
                            && others.iter().all(is_bound) =>
                    {
                        _ = bound.insert(*result)
                    }
                    _ => {}
                }
            }
        }
        bound.len() == self.rule.variables
    }
}

fn link(property: &Property, from: &Argument, to: &Argument) -> RuleAtom {
    RuleAtom { predicate: RulePredicate::Property(property.clone()), arguments: vec![from.clone(), to.clone()] }
}

/// The two arguments of `atom`, if it has this property.
fn ends_of<'a>(atom: &'a RuleAtom, name: &str) -> Option<[&'a Argument; 2]> {
    match (&atom.predicate, &atom.arguments[..]) {
        (RulePredicate::Property(property), [from, to]) if property.name == name => Some([from, to]),
        _ => None,
    }
}

impl Normaliser<'_> {
    pub(super) fn add_rule(&mut self, body: &[RuleAtom], head: &[RuleAtom], origin: &Origin) {
        let heads = if head.is_empty() { vec![None] } else { head.iter().map(Some).collect() };
        for conclusion in heads {
            match self.rule(body, conclusion, origin) {
                Ok(rule) => self.keep_rule(rule),
                Err(cause) => self.unused_rule(body, conclusion, &cause),
            }
        }
    }

    /// `C(x) ∧ C(y) ∧ ⋀ᵢ (Pᵢ(x, zᵢ) ∧ Pᵢ(y, zᵢ)) → x = y`
    pub(super) fn add_key(&mut self, class: &Expression, key: &[Property], is_for_names: bool, origin: &Origin) {
        let ends = ["x", "y"].map(|name| Argument::Variable(name.into()));
        let mut body = Vec::new();
        for end in &ends {
            body.push(RuleAtom { predicate: RulePredicate::Class(class.clone()), arguments: vec![end.clone()] });
            body.extend(
                key.iter()
                    .zip(0..)
                    .map(|(property, place)| link(property, end, &Argument::Variable(format!("z{place}")))),
            );
        }
        self.data.keyed.extend(key.iter().map(|property| property.name.clone()));
        let same = link(&Property::named(SAME_AS), &ends[0], &ends[1]);
        match self.rule(&body, Some(&same), origin) {
            Ok(rule) => self.keep_rule(Rule { is_for_names, ..rule }),
            Err(cause) => self.unused_rule(&body, Some(&same), &cause),
        }
    }

    /// `L₁(x₀, x₁) ∧ … ∧ Lₙ(xₙ₋₁, xₙ) → R(x₀, xₙ)`
    pub(super) fn add_chain_rule(&mut self, chain: &Chain) {
        let last = chain.links.len();
        self.theory.rules.push(Rule {
            conditions: chain.links.iter().zip(0..).map(|(&link, x)| Condition::Edge(link, x, x + 1)).collect(),
            conclusions: vec![Conclusion::Edge(chain.role, 0, last)],
            individuals: last + 1,
            variables: last + 1,
            is_for_names: false,
            origin: chain.origin.clone(),
        });
        chain.links.iter().for_each(|&link| self.derive_paths(link));
    }

    /// A rule sees only direct edges, so other rules make one for each path of `role`.
    fn derive_paths(&mut self, role: Role) {
        let roles = &self.theory.roles;
        let transitive =
            roles.transitive_subroles(role).map(|(role, origin)| Chain { links: vec![role; 2], role, origin });
        for chain in Vec::from_iter(transitive.chain(roles.chains_into(role))) {
            let links = if chain.role.is_inverse() {
                chain.links.iter().rev().map(|link| link.inverse()).collect()
            } else {
                chain.links
            };
            let chain = Chain { links, role: chain.role.forward(), origin: chain.origin };
            if self.derived_paths.insert((chain.links.clone(), chain.role)) {
                self.add_chain_rule(&chain);
            }
        }
    }

    fn keep_rule(&mut self, rule: Rule) {
        let gap = gap_for(&rule);
        for role in IndexSet::<Role>::from_iter(rule.required_roles()) {
            self.derive_paths(role);
            if self.theory.roles.why_not_simple(role).is_some() {
                let property = self.theory.symbols.property(role);
                let message = format!(
                    "`{}` is weakened: it does not see paths of {property} through implied individuals",
                    self.source
                );
                self.theory.gaps_on_paths.push((role, Gap { message, needs: Needs::Witness, ..gap.clone() }));
            }
        }
        if let Some(cause) = self.why_values_are_unclear(&rule) {
            self.gap(&format!("is weakened: {cause}"), gap);
        }
        self.theory.rules.push(rule);
    }

    /// Only literals that are well formed, and of a datatype that we know, can be compared.
    fn why_values_are_unclear(&self, rule: &Rule) -> Option<String> {
        let is_copied = |x: Variable| {
            rule.conditions.iter().filter(|condition| matches!(condition, Condition::Edge(_, _, y) if *y == x)).count()
                == 1
        };
        let has_tests = rule
            .conditions
            .iter()
            .any(|condition| matches!(condition, Condition::InRange(..) | Condition::Builtin(..)));
        let compared = rule.conditions.iter().filter_map(|condition| match *condition {
            Condition::Edge(role, _, value) if value >= rule.individuals && (has_tests || !is_copied(value)) => {
                Some(self.theory.symbols.property(role))
            }
            _ => None,
        });
        for property in compared {
            for (sub, datatypes) in &self.hints.datatypes {
                let is_unclear =
                    self.hints.suspect.contains(sub) || !datatypes.iter().all(|datatype| is_known_datatype(datatype));
                if is_unclear && self.theory.properties.includes(&property.name, sub) {
                    return Some(format!(
                        "some values of {property} may be malformed or of an unknown datatype, and cannot be compared"
                    ));
                }
            }
        }
        None
    }

    fn rule(&mut self, body: &[RuleAtom], head: Option<&RuleAtom>, origin: &Origin) -> Result<Rule, Unusable> {
        let mut atoms: Vec<_> =
            body.iter().map(|atom| (atom.clone(), false)).chain(head.map(|atom| (atom.clone(), true))).collect();
        // `x = y` as a condition, or `x ≠ y` as the conclusion, makes the two one variable.
        let joined = |(atom, is_head): &(RuleAtom, bool)| {
            ends_of(atom, if *is_head { DIFFERENT_FROM } else { SAME_AS }).map(|ends| ends.map(Argument::clone))
        };
        while let Some((place, [kept, replaced])) =
            atoms.iter().enumerate().find_map(|(place, atom)| Some((place, joined(atom)?)))
        {
            let member = if let Argument::Term(term) = &replaced {
                Expression::OneOf(vec![term.clone()])
            } else {
                Expression::thing()
            };
            atoms[place] = (RuleAtom { predicate: RulePredicate::Class(member), arguments: vec![kept.clone()] }, false);
            let arguments = atoms.iter_mut().flat_map(|(atom, _)| &mut atom.arguments);
            arguments.filter(|argument| **argument == replaced).for_each(|argument| argument.clone_from(&kept));
        }
        let mut draft = self.draft(&atoms, origin)?;
        for (x, argument) in draft.individuals.clone().iter().enumerate() {
            if let Argument::Term(individual) = argument {
                draft.add(self.nominal(individual).lit(false), x);
            }
        }
        for (atom, is_head) in &atoms {
            self.add_atom(&mut draft, atom, *is_head)?;
        }
        if draft.binds_all_values() {
            Ok(draft.rule)
        } else {
            Err("no property or built-in gives one of its variables a value".into())
        }
    }

    /// Sorts the arguments into individuals and values.
    fn draft(&self, atoms: &[(RuleAtom, bool)], origin: &Origin) -> Result<Draft, Unusable> {
        let (mut individuals, mut values) = (IndexSet::new(), IndexSet::new());
        for (atom, _) in atoms {
            let first_value = match &atom.predicate {
                RulePredicate::Builtin(_) => 0,
                RulePredicate::Class(range) if self.theory.properties.is_data_range(range) => 0,
                RulePredicate::Property(property) if self.is_data(property) => 1,
                _ => usize::MAX,
            };
            for (place, argument) in atom.arguments.iter().enumerate() {
                match argument {
                    Argument::Variable(_) if place >= first_value => _ = values.insert(argument.clone()),
                    Argument::Term(Term::Literal(_)) => {}
                    _ => _ = individuals.insert(argument.clone()),
                }
            }
        }
        if individuals.is_empty() || !individuals.is_disjoint(&values) {
            return Err("it has an individual where a value belongs, or none at all".into());
        }
        let (conditions, conclusions, variables) = (Vec::new(), Vec::new(), individuals.len() + values.len());
        let rule = Rule {
            conditions,
            conclusions,
            individuals: individuals.len(),
            variables,
            is_for_names: true,
            origin: origin.clone(),
        };
        Ok(Draft { rule, individuals, values })
    }

    fn add_atom(&mut self, draft: &mut Draft, atom: &RuleAtom, is_head: bool) -> Result<(), Unusable> {
        match (&atom.predicate, &atom.arguments[..]) {
            (RulePredicate::Class(range), [value]) if self.theory.properties.is_data_range(range) => {
                let range = self.expanded(range);
                if is_head || range.to_data_range().is_none() {
                    return Err(format!("it concludes the data range {range}, or that is not known"));
                }
                draft.rule.conditions.push(Condition::InRange(range, draft.value(value)?));
            }
            (RulePredicate::Class(class), [x]) => self.add_class(draft, class, x, is_head)?,
            (RulePredicate::Property(property), [x, y])
                if property.name == SAME_AS || property.name == DIFFERENT_FROM =>
            {
                draft.rule.conclusions.push(Conclusion::Same(draft.individual(x)?, draft.individual(y)?));
            }
            (RulePredicate::Property(property), [x, Argument::Term(value @ Term::Literal(_))])
                if self.is_data(property) =>
            {
                self.add_class(draft, &Expression::HasValue(property.clone(), value.clone()), x, is_head)?;
            }
            (RulePredicate::Property(property), [x, y]) => {
                let (role, y) = if self.is_data(property) {
                    let uses = if is_head { &mut self.data.written } else { &mut self.data.read };
                    uses.insert(property.name.clone());
                    (self.data_role(&property.name), draft.value(y)?)
                } else if self.is_role(property) {
                    (self.role(property), draft.individual(y)?)
                } else {
                    return Err(format!("{property} is no object or data property"));
                };
                if is_head {
                    draft.rule.conclusions.push(Conclusion::Edge(role, draft.individual(x)?, y));
                } else {
                    draft.rule.conditions.push(Condition::Edge(role, draft.individual(x)?, y));
                }
            }
            (RulePredicate::Builtin(name), arguments) => {
                let builtin = Builtin::named(name).filter(|builtin| builtin.takes(arguments.len()) && !is_head);
                let builtin = builtin.ok_or_else(|| format!("the built-in <{name}> is not known in this form"))?;
                let operand = |argument: &Argument| match argument {
                    Argument::Term(Term::Literal(value)) if Meaning::of(value).into_value().is_some() => {
                        Ok(Operand::Literal(value.clone()))
                    }
                    Argument::Term(Term::Literal(value)) => {
                        Err(format!("{:?} is malformed, or of an unknown datatype", value.value))
                    }
                    _ => draft.value(argument).map(Operand::Variable),
                };
                let operands = arguments.iter().map(operand).collect::<Result<_, _>>()?;
                draft.rule.conditions.push(Condition::Builtin(builtin, operands));
            }
            _ => return Err("an atom has too many arguments, or too few".into()),
        }
        Ok(())
    }

    fn add_class(
        &mut self,
        draft: &mut Draft,
        class: &Expression,
        x: &Argument,
        is_head: bool,
    ) -> Result<(), Unusable> {
        let (x, node) = (draft.individual(x)?, self.concept(class, is_head));
        if node != self.truth(false) {
            draft.add(self.name(node, is_head), x);
        }
        Ok(())
    }

    fn unused_rule(&mut self, body: &[RuleAtom], head: Option<&RuleAtom>, cause: &str) {
        let mut gap = Gap::default();
        for (atom, is_head) in body.iter().map(|atom| (atom, false)).chain(head.map(|atom| (atom, true))) {
            match &atom.predicate {
                RulePredicate::Class(class) if !class.is_thing() && !self.theory.properties.is_data_range(class) => {
                    let node = self.concept(class, is_head);
                    gap.lits.push(self.name(node, is_head));
                }
                RulePredicate::Property(property) if self.is_role(property) => {
                    let roles = if is_head { &mut gap.concludes } else { &mut gap.requires };
                    roles.push(self.role(property));
                }
                _ => gap.affects_everything |= is_head,
            }
        }
        self.gap(&format!("{}: {cause}", crate::UNUSED_RULE), gap);
    }
}

/// For the matches of `rule` that are missed.
fn gap_for(rule: &Rule) -> Gap {
    let is_plain = |conclusion: &Conclusion| match *conclusion {
        Conclusion::Class(..) => true,
        Conclusion::Edge(_, _, object) => object < rule.individuals,
        Conclusion::Same(..) => false,
    };
    Gap {
        lits: rule.lits().map(|(lit, _)| lit).collect(),
        requires: rule.required_roles().collect(),
        concludes: rule.concluded_roles().collect(),
        affects_everything: !rule.conclusions.iter().all(is_plain),
        ..Gap::default()
    }
}
