//! Which query to put to chalk next.
//!
//! Chalk's search explores every path through mutually recursive predicates, which takes
//! exponential time. So a query lists one predicate, which may recurse on itself, over the latest
//! edition of the others. It is put again when one that it has read grows. This module knows
//! nothing of qualifiers, and the only answers that it has are chalk's.

use std::cell::RefCell;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::engine::{Prover, Source};
use super::fuel::Fuel;
use super::horn::{A, Clause, Edition, Evaluation, Literal, Predicate, Relation, Sign, Term};
use super::program::Program;

/// After this many queries chalk's tables are dropped, to bound their memory.
const QUERIES_KEPT: u32 = 256;

pub(super) struct Queries<'a> {
    program: Program<'a>,
    fuel: &'a Fuel,
    prover: RefCell<Prover<'a>>,
    latest: Edition,
    lists: FxHashMap<Predicate, Listing>,
    /// The predicates in the order of their first queries: apart from cycles, after what they read.
    ranked: Vec<Predicate>,
    /// The ranks of those that have read a list which has grown since.
    stale: BTreeSet<usize>,
}

/// What is known of a listed predicate.
#[derive(Default)]
struct Listing {
    /// Its clauses, the recursive ones last, from when it is first needed.
    clauses: Option<Vec<Clause>>,
    rank: Option<usize>,
    /// Chalk's answers, sorted, and the query that gave them.
    answers: Vec<u32>,
    edition: Edition,
    /// The ranks of the predicates that have read this edition.
    readers: Vec<usize>,
}

/// How far the clauses of a predicate have been searched for what they need.
struct Visit {
    predicate: Predicate,
    next: usize,
    /// Without one, the recursive clauses have nothing to start from, and need nothing.
    has_live_clause: bool,
}

impl<'a> Queries<'a> {
    pub(super) fn new(program: Program<'a>) -> Self {
        Self {
            fuel: program.fuel,
            prover: RefCell::new(Prover::new(program.fuel)),
            program,
            latest: Edition::default(),
            lists: FxHashMap::default(),
            ranked: Vec::new(),
            stale: BTreeSet::new(),
        }
    }

    /// Lists `predicate`, and brings up to date all that was listed before.
    ///
    /// This ends: a query is repeated only after a list has grown, and there are finitely many
    /// constants.
    pub(super) fn settle(&mut self, predicate: Predicate) {
        if !self.is_open(predicate) {
            self.descend(predicate);
        }
        while let Some(rank) = self.stale.pop_first() {
            self.descend(self.ranked[rank]);
        }
    }

    pub(super) fn answers(&self, predicate: Predicate) -> &[u32] {
        self.lists.get(&predicate).map_or(&[], |list| &list.answers)
    }

    fn is_open(&self, predicate: Predicate) -> bool {
        self.lists.get(&predicate).is_some_and(|list| list.clauses.is_some())
    }

    fn clauses(&self, predicate: Predicate) -> &[Clause] {
        self.lists[&predicate].clauses.as_deref().unwrap_or_default()
    }

    /// Asks for `root`, and before that for each predicate that it is the first to need.
    fn descend(&mut self, root: Predicate) {
        let mut path = vec![self.visit(root)];
        while let Some(visit) = path.last_mut() {
            let clause = self.clauses(visit.predicate).get(visit.next);
            let Some(clause) = clause.filter(|it| visit.has_live_clause || !it.is_left_recursive())
            else {
                self.ask(visit.predicate);
                path.pop();
                continue;
            };
            let mut needed = self.reached(clause).iter().filter_map(listed);
            match needed.find(|&other| !self.is_open(other)) {
                Some(other) => path.push(self.visit(other)),
                None => {
                    visit.has_live_clause |= self.dead_end(clause).is_none();
                    visit.next += 1;
                }
            }
        }
    }

    fn visit(&mut self, predicate: Predicate) -> Visit {
        self.lists.entry(predicate).or_default().clauses.get_or_insert_with(|| {
            let mut clauses = self.program.take(predicate);
            clauses.sort_by_key(Clause::is_left_recursive);
            clauses
        });
        Visit { predicate, next: 0, has_live_clause: false }
    }

    /// The body of `clause` up to its first literal that no answer so far can match.
    fn reached<'c>(&self, clause: &'c Clause) -> &'c [Literal] {
        &clause.body[..self.dead_end(clause).map_or(clause.body.len(), |index| index + 1)]
    }

    fn dead_end(&self, clause: &Clause) -> Option<usize> {
        self.fuel.burn(1);
        let mut body = clause.body.iter().enumerate().skip(clause.is_left_recursive().into());
        let is_dead = |literal: &Literal| match (listed(literal), literal.terms[0]) {
            (None, _) => false,
            (Some(_), Term::Constant(constant)) => !self.holds(literal.relation, constant),
            (Some(predicate), Term::Variable(_)) => {
                literal.relation.sign == Sign::Positive && self.answers(predicate).is_empty()
            }
        };
        body.find(|(_, literal)| is_dead(literal)).map(|(index, _)| index)
    }

    fn holds(&self, relation: Relation, constant: u32) -> bool {
        let is_listed = self.answers(relation.predicate).binary_search(&constant).is_ok();
        is_listed == (relation.sign == Sign::Positive)
    }

    fn ask(&mut self, predicate: Predicate) {
        let (mut live, mut read) = (Vec::new(), Vec::new());
        for clause in self.clauses(predicate) {
            let others = self.reached(clause).iter().skip(clause.is_left_recursive().into());
            read.extend(others.filter_map(listed));
            live.extend(self.dead_end(clause).is_none().then_some(clause));
        }
        let mut answers = Vec::new();
        if !live.iter().all(|clause| clause.is_left_recursive()) {
            let edition = Edition(self.latest.0 + 1);
            let query = Query { queries: self, edition, live, read: RefCell::new(read) };
            let mut goal = predicate.of(A);
            goal.relation.edition = edition;
            answers = self.prover.borrow_mut().answers(&query, &goal);
            answers.sort_unstable();
            read = query.read.into_inner();
            self.latest = edition;
            if edition.0.is_multiple_of(QUERIES_KEPT) {
                self.prover.replace(Prover::new(self.fuel));
            }
        }

        let rank = *self.lists.entry(predicate).or_default().rank.get_or_insert_with(|| {
            self.ranked.push(predicate);
            self.ranked.len() - 1
        });
        for other in read {
            self.lists.entry(other).or_default().readers.push(rank);
        }
        let list = self.lists.entry(predicate).or_default();
        if answers.len() > list.answers.len() {
            (list.answers, list.edition) = (answers, self.latest);
            self.stale.extend(list.readers.drain(..));
        }
    }
}

fn listed(literal: &Literal) -> Option<Predicate> {
    let predicate = literal.relation.predicate;
    (predicate.evaluation() == Evaluation::Listed).then_some(predicate)
}

/// The program as one query sees it.
struct Query<'q, 'a> {
    queries: &'q Queries<'a>,
    edition: Edition,
    /// The clauses of the predicate that is asked for, but for those with a dead end.
    live: Vec<&'q Clause>,
    read: RefCell<Vec<Predicate>>,
}

impl Source for Query<'_, '_> {
    fn clauses(&self, relation: Relation, first: Option<u32>) -> Vec<Clause> {
        let (queries, predicate) = (self.queries, relation.predicate);
        let fact =
            |constant| Literal { relation, ..predicate.of(Term::Constant(constant)) }.when([]);
        match (predicate.evaluation(), first) {
            (Evaluation::Listed, _) if relation.edition == self.edition => {
                self.live.iter().map(|&clause| self.date(clause.clone(), relation)).collect()
            }
            (Evaluation::Listed, None) => {
                queries.answers(predicate).iter().copied().map(fact).collect()
            }
            (Evaluation::Listed, Some(constant)) => {
                Vec::from_iter(queries.holds(relation, constant).then(|| fact(constant)))
            }
            (Evaluation::Inline | Evaluation::Fixed, _) => {
                let first = first.expect("an earlier literal binds the first argument");
                let clause = queries.program.about(predicate, first);
                let body = clause.iter().flat_map(|clause| &clause.body);
                self.read.borrow_mut().extend(body.filter_map(listed));
                Vec::from_iter(clause.map(|clause| self.date(clause, relation)))
            }
        }
    }
}

impl Query<'_, '_> {
    /// Makes `clause` one for `head`, over the editions that this query reads.
    fn date(&self, mut clause: Clause, head: Relation) -> Clause {
        let is_left_recursive = clause.is_left_recursive();
        for Literal { relation, .. } in &mut clause.body {
            relation.edition = match relation.predicate.evaluation() {
                Evaluation::Listed => {
                    let list = self.queries.lists.get(&relation.predicate);
                    list.map(|list| list.edition).unwrap_or_default()
                }
                Evaluation::Inline => self.edition,
                Evaluation::Fixed => Edition::default(),
            };
        }
        if is_left_recursive {
            clause.body[0].relation = head;
        }
        clause.head.relation = head;
        clause
    }
}
