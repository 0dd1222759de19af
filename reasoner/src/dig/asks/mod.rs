//! The answers to DIG's asks.

mod retrieve;

use dlog_inference::{Argument, Atom, Query, Scope};
use dlog_translator::dig::{Ask, BadAsk, Direction, HeadItem};
use dlog_translator::owl::{Expression, Name, Property, Term};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lattice::{BOTTOM, Lattice, Position, TOP};
use crate::version::Reading;
use crate::{Error, Result};

/// For the types of more individuals than this, each class is listed once instead.
const FEW_INDIVIDUALS: usize = 16;

pub(super) enum Content {
    Truth(bool),
    /// Groups of equivalent names, among which are `owl:Thing` and `owl:Nothing`.
    Concepts(Vec<Vec<Name>>),
    Roles(Vec<Vec<Name>>),
    Individuals(Vec<Vec<Term>>),
    Pairs(Vec<Vec<Term>>),
    Values(Vec<Vec<Term>>),
    Bindings(Vec<HeadItem>, Vec<Vec<Term>>),
}

pub(super) struct Answer {
    pub content: Content,
    /// Why something may be missing from it.
    pub doubts: IndexSet<String>,
}

impl Answer {
    pub fn certain(truth: bool) -> Self {
        Self { content: Content::Truth(truth), doubts: IndexSet::new() }
    }
}

/// What became of an ask, with its id.
pub(super) type Response = (Option<String>, Result<Answer, BadAsk>);

pub(super) fn answer_all(
    reading: &Reading<'_>,
    asks: Vec<(Option<String>, Result<Ask, BadAsk>)>,
) -> Result<Vec<Response>> {
    let types = asks.iter().filter(|(_, ask)| matches!(ask, Ok(Ask::Types(_)))).count();
    let mut answerer = Answerer {
        reading,
        doubts: IndexSet::new(),
        lattices: None,
        listed: (types > FEW_INDIVIDUALS).then(FxHashMap::default),
        is_bulk: asks.len() > FEW_INDIVIDUALS,
    };
    let respond = |(id, ask): (Option<String>, Result<Ask, BadAsk>)| {
        let content = ask.map(|ask| answerer.answer(ask));
        let doubts = std::mem::take(&mut answerer.doubts);
        match content {
            Err(bad) => Ok((id, Err(bad))),
            Ok(Err(Error::TooHard(why) | Error::Invalid(why))) => Ok((id, Err(BadAsk::Malformed(why)))),
            Ok(content) => Ok((id, Ok(Answer { content: content?, doubts }))),
        }
    };
    asks.into_iter().map(respond).collect()
}

/// The instances of a class, and the doubts about them.
type Listed = (FxHashSet<Term>, Vec<String>);

pub(super) struct Answerer<'a> {
    reading: &'a Reading<'a>,
    /// About the ask at hand.
    doubts: IndexSet<String>,
    /// Of the classes and of the roles, once an ask has needed them.
    lattices: Option<std::rc::Rc<[Lattice<'a>; 2]>>,
    listed: Option<FxHashMap<Name, Listed>>,
    /// Whether there are so many asks that classifying is the quickest way to compare names.
    is_bulk: bool,
}

fn variable(name: &str) -> Argument {
    Argument::Variable(name.to_owned())
}

impl<'a> Answerer<'a> {
    fn answer(&mut self, ask: Ask) -> Result<Content> {
        self.reading.engine.snapshot.meter().check()?;
        let is_individual = |row: &Vec<Term>| row.iter().all(|term| !matches!(term, Term::Literal(_)));
        Ok(match ask {
            Ask::AllConceptNames => {
                let [classes, _] = &*self.lattices()?;
                Content::Concepts((0..classes.groups.len()).map(|place| classes.classes_at(place)).collect())
            }
            Ask::AllRoleNames => {
                let [_, roles] = &*self.lattices()?;
                role_groups(roles, 0..roles.groups.len())
            }
            Ask::Satisfiable(class) => Content::Truth(!self.is_subclass(class, Expression::nothing())?),
            Ask::Disjoint(left, right) => {
                Content::Truth(self.is_subclass(Expression::And(vec![left, right]), Expression::nothing())?)
            }
            Ask::Subclasses(pairs) => Content::Truth(
                pairs
                    .into_iter()
                    .try_fold(true, |all, [sub, sup]| Ok::<_, Error>(all && self.is_subclass(sub, sup)?))?,
            ),
            Ask::Subroles(pairs) => Content::Truth(
                pairs
                    .into_iter()
                    .try_fold(true, |all, [sub, sup]| Ok::<_, Error>(all && self.is_subrole(sub, sup)?))?,
            ),
            Ask::Concepts(direction, class) => self.concepts(direction, &class)?,
            Ask::Roles(direction, role) => self.roles(direction, &role)?,
            Ask::Instances(class) => Content::Individuals(self.rows(&["x"], vec![Atom::Class(class, variable("x"))])?),
            Ask::Types(individual) => self.types(&individual)?,
            Ask::Instance(individual, class) => {
                Content::Truth(self.holds(vec![Atom::Class(class, Argument::Constant(individual))])?)
            }
            Ask::RoleFillers(individual, role) => {
                let fillers =
                    self.rows(&["y"], vec![Atom::link(role, Argument::Constant(individual), variable("y"))])?;
                Content::Individuals(fillers.into_iter().filter(is_individual).collect())
            }
            Ask::RelatedIndividuals(role) => {
                let pairs = self.rows(&["x", "y"], vec![Atom::link(role, variable("x"), variable("y"))])?;
                Content::Pairs(pairs.into_iter().filter(is_individual).collect())
            }
            Ask::ToldValues(individual, path) => {
                let (last, start) = (path.len().to_string(), Argument::Constant(individual));
                let at = |step: usize| if step == 0 { start.clone() } else { variable(&step.to_string()) };
                let atoms = path.into_iter().enumerate().map(|(step, role)| Atom::link(role, at(step), at(step + 1)));
                Content::Values(
                    self.rows(&[&last], atoms.collect())?.into_iter().filter(|row| !is_individual(row)).collect(),
                )
            }
            Ask::Retrieve(head, branches) => retrieve::answer(self, head, branches)?,
        })
    }

    /// Sorted.
    pub fn rows(&mut self, head: &[&str], atoms: Vec<Atom>) -> Result<Vec<Vec<Term>>> {
        let mut answer = self
            .reading
            .ask(&Query { head: head.iter().map(|&name| name.to_owned()).collect(), atoms }, &Scope::default())?;
        if !answer.complete && (!head.is_empty() || answer.rows.is_empty()) {
            self.doubts.extend(answer.warnings);
        }
        answer.rows.sort_unstable();
        Ok(answer.rows)
    }

    fn holds(&mut self, atoms: Vec<Atom>) -> Result<bool> {
        Ok(!self.rows(&[], atoms)?.is_empty())
    }

    fn lattices(&mut self) -> Result<std::rc::Rc<[Lattice<'a>; 2]>> {
        let hierarchy = self.reading.hierarchy()?;
        self.doubts.extend(hierarchy.warnings.iter().cloned());
        let lattices = || [&hierarchy.classes, &hierarchy.properties].map(Lattice::new).into();
        Ok(self.lattices.get_or_insert_with(lattices).clone())
    }

    fn is_subclass(&mut self, sub: Expression, sup: Expression) -> Result<bool> {
        if (self.is_bulk || self.reading.has_hierarchy())
            && let (Expression::Name(sub), Expression::Name(sup)) = (&sub, &sup)
            && let [classes, _] = &*self.lattices()?
            && let (Some(sub), Some(sup)) = (classes.place_of_class(sub), classes.place_of_class(sup))
        {
            return Ok(classes.between([sub], []).above.contains(&sup));
        }
        let verdict = self.reading.engine.is_satisfiable(&Expression::And(vec![sub, !sup]))?;
        self.doubts.extend(verdict.warnings);
        Ok(!verdict.holds)
    }

    fn is_subrole(&mut self, sub: Property, sup: Property) -> Result<bool> {
        let (sub, sup) = if sup.inverse { (sub.inverted(), sup.inverted()) } else { (sub, sup) };
        let [_, roles] = &*self.lattices()?;
        let above = self.role_position(roles, &sub)?.above;
        Ok(sub == sup || above.contains(&BOTTOM) || roles.place(&sup.name).is_some_and(|sup| above.contains(&sup)))
    }

    fn concepts(&mut self, direction: Direction, class: &Expression) -> Result<Content> {
        let [classes, _] = &*self.lattices()?;
        if let Expression::Name(name) = class
            && direction == Direction::Equivalents
            && classes.place_of_class(name).is_none()
        {
            return Ok(Content::Concepts(vec![vec![name.clone()]]));
        }
        let (position, doubts) = classes.position(self.reading, class)?;
        self.doubts.extend(doubts);
        Ok(Content::Concepts(
            classes.relatives(&position, direction).into_iter().map(|place| classes.classes_at(place)).collect(),
        ))
    }

    /// An inverse is placed by the role inclusions alone.
    fn role_position(&mut self, roles: &Lattice<'_>, role: &Property) -> Result<Position> {
        let place = roles.place(&role.name);
        if !role.inverse || place == Some(BOTTOM) {
            return Ok(roles.between(place, place));
        }
        let translation = self.reading.engine.translation()?;
        let theory = &translation.theory;
        if theory.symbols.roles().any(|role| translation.is_derivable(role)) {
            self.doubts.insert("inclusions that a number restriction forces are not sought for an inverse role".into());
        }
        let related = |includes: &dyn Fn(_, _) -> bool| -> Vec<_> {
            let named = |place: usize| theory.symbols.role(&Property::named(roles.groups[place].first()?));
            let own = theory.symbols.role(role);
            (0..roles.groups.len())
                .filter(|&place| own.zip(named(place)).is_some_and(|(own, other)| includes(own, other)))
                .collect()
        };
        Ok(roles.between(
            related(&|own, other| theory.roles.includes(other, own)),
            related(&|own, other| theory.roles.includes(own, other)),
        ))
    }

    fn roles(&mut self, direction: Direction, role: &Property) -> Result<Content> {
        let [_, roles] = &*self.lattices()?;
        let position = self.role_position(roles, role)?;
        let mut places = roles.relatives(&position, direction);
        // The OWL API finds equivalent roles as those that are both ancestors and descendants.
        if matches!(direction, Direction::Ancestors | Direction::Descendants) {
            places.extend(roles.relatives(&position, Direction::Equivalents));
        }
        let is_unknown = !role.inverse && roles.place(&role.name).is_none();
        Ok(match role_groups(roles, places) {
            Content::Roles(groups) if is_unknown && !matches!(direction, Direction::Parents | Direction::Children) => {
                Content::Roles([groups, vec![vec![role.name.clone()]]].concat())
            }
            known => known,
        })
    }

    /// All of them, not just the most specific. A class is tried only if all its parents hold.
    fn types(&mut self, individual: &Term) -> Result<Content> {
        let [classes, _] = &*self.lattices()?;
        let (mut held, mut next) = (IndexSet::from([TOP]), 0);
        while let Some(&parent) = held.get_index(next) {
            for &child in classes.children[parent].iter().filter(|&&child| child != BOTTOM) {
                let is_due =
                    classes.parents[child].iter().all(|other| held.get_index_of(other).is_some_and(|at| at <= next));
                if is_due && self.is_instance(individual, &classes.groups[child][0])? {
                    held.insert(child);
                }
            }
            next += 1;
        }
        Ok(Content::Concepts(held.into_iter().map(|place| classes.classes_at(place)).collect()))
    }

    fn is_instance(&mut self, individual: &Term, name: &Name) -> Result<bool> {
        let class = Expression::Name(name.clone());
        let Some(listed) = &mut self.listed else {
            return self.holds(vec![Atom::Class(class, Argument::Constant(individual.clone()))]);
        };
        if !listed.contains_key(name) {
            let answer = self.reading.ask(
                &Query { head: vec!["x".into()], atoms: vec![Atom::Class(class, variable("x"))] },
                &Scope::default(),
            )?;
            let doubts = if answer.complete { Vec::new() } else { answer.warnings };
            listed.insert(name.clone(), (answer.rows.into_iter().flatten().collect(), doubts));
        }
        let (instances, doubts) = &listed[name];
        self.doubts.extend(doubts.iter().cloned());
        Ok(instances.contains(individual))
    }
}

fn role_groups(roles: &Lattice<'_>, places: impl IntoIterator<Item = usize>) -> Content {
    Content::Roles(
        places.into_iter().map(|place| roles.groups[place].to_vec()).filter(|names| !names.is_empty()).collect(),
    )
}
