//! `match`, as a tree of tests that each look at one level of one value.
//!
//! The first row that can still match says which value to test. Each outcome keeps the rows that
//! agree with it. An outcome with no row left is a value that the `match` misses. An arm that
//! several outcomes lead to is inferred once for each, so that it knows all that its own would.

use indexmap::IndexMap;
use reach_core::{Base, BinaryOp};

use super::pattern::{Kind, Pattern, Test};
use super::tree::{Arm, Case, Data, Head};
use crate::shapes::tree::{BinderId, BinderKind, NodeId, NodeKind, ShapeId};
use crate::shapes::{Shaper, too_large};
use crate::syntax::ast::{self, ExprId, ExprKind, PatternKind, Symbol};
use crate::{Code, Diagnostic, Span, deeper};

/// What is left of an arm's pattern.
#[derive(Clone)]
struct Row<'p> {
    arm: usize,
    /// The variables that are still to be tested, from left to right.
    tests: Vec<(BinderId, Test, &'p [Pattern], Span)>,
    names: Vec<(BinderId, Symbol, Span)>,
}

impl<'p> Row<'p> {
    /// Has each of `patterns` match its variable, before the test at `place`.
    fn add(&mut self, place: usize, variables: &[BinderId], patterns: &'p [Pattern]) {
        let mut tests = Vec::new();
        for (&variable, Pattern { kind, span, .. }) in variables.iter().zip(patterns) {
            match kind {
                Kind::Any(name) => self.names.extend(name.map(|name| (variable, name, *span))),
                Kind::Test(test, parts) => tests.push((variable, *test, &parts[..], *span)),
            }
        }
        self.tests.splice(place..place, tests);
    }

    fn place_of(&self, variable: BinderId) -> Option<usize> {
        self.tests.iter().position(|test| test.0 == variable)
    }
}

/// A variable, the test that it passes, and the variables for its fields.
type Outcome = (BinderId, Test, Vec<BinderId>);

struct Matching<'m> {
    arms: &'m [ast::Arm],
    /// By arm, whether its body has been inferred, and then whether that failed.
    failures: Vec<Option<bool>>,
    result: ShapeId,
    span: Span,
    /// The outcomes that lead to the rows at hand.
    path: Vec<Outcome>,
    /// The outcomes that lead to the first value that no arm takes.
    missing: Option<Vec<Outcome>>,
}

impl Shaper<'_> {
    pub(in crate::shapes) fn matching(
        &mut self,
        subject: ExprId,
        arms: &[ast::Arm],
        expected: Option<ShapeId>,
        span: Span,
    ) -> NodeId {
        // A tuple that is only taken apart is never built, so its components keep their names.
        let is_spread = |count| {
            arms.iter().all(|arm| match &arm.pattern.kind {
                PatternKind::Tuple(parts) => parts.len() == count,
                PatternKind::Name(name) => name.symbol.is_none(),
                _ => false,
            })
        };
        let subjects = match self.without_braces(subject) {
            ExprKind::Tuple(parts) if is_spread(parts.len()) => &parts[..],
            _ => std::slice::from_ref(&subject),
        };
        let (mut bindings, mut variables) = (Vec::new(), Vec::new());
        for &subject in subjects {
            let node = self.expr(subject, None);
            let node = self.instantiate(node);
            let mut variable = self.variable_for(node, &mut bindings);
            if variables.contains(&variable) {
                variable = self.temporary(self.tree.nodes[node].shape, self.tree.nodes[node].span);
                bindings.push((variable, node));
            }
            variables.push(variable);
        }
        let was_failed = std::mem::take(&mut self.failed);
        let patterns: Vec<_> = arms.iter().map(|arm| self.arm_patterns(arm, &variables)).collect();
        if self.failed {
            return self.node(NodeKind::Unit, ShapeId::error(), span);
        }
        self.failed = was_failed;
        let rows = patterns.iter().enumerate().map(|(arm, patterns)| {
            let mut row = Row { arm, tests: Vec::new(), names: Vec::new() };
            row.add(0, &variables, patterns);
            row
        });
        let result = expected.unwrap_or_else(|| self.unknown());
        let failures = vec![None; arms.len()];
        let mut matching =
            Matching { arms, failures, result, span, path: Vec::new(), missing: None };
        let body = self.decide(rows.collect(), &[], &mut matching);
        for (arm, patterns) in patterns.iter().enumerate() {
            if matching.failures[arm].is_none() {
                self.unreachable_arm(arm, patterns, &mut matching);
            }
        }
        if let Some(path) = &matching.missing {
            self.report_missing(&variables, path, self.ast.exprs[subject].span);
        }
        self.with_subjects(bindings, body, self.ast.exprs[subject].span, span)
    }

    /// One pattern for each of `variables`, or none for `_`.
    fn arm_patterns(&mut self, arm: &ast::Arm, variables: &[BinderId]) -> Vec<Pattern> {
        self.require_distinct(&arm.pattern);
        let parts = match (&arm.pattern.kind, variables) {
            (_, [_]) => std::slice::from_ref(&arm.pattern),
            (PatternKind::Tuple(parts), _) => parts,
            _ => &[],
        };
        let pattern = |(part, &it)| self.pattern(part, self.tree.binders[it].shape);
        parts.iter().zip(variables).map(pattern).collect()
    }

    /// `body` with `bindings` before it. A value that only the first test uses needs no name.
    fn with_subjects(
        &mut self,
        bindings: Vec<(BinderId, NodeId)>,
        body: NodeId,
        subject: Span,
        span: Span,
    ) -> NodeId {
        let NodeKind::Data(data) = &self.tree.nodes[body].kind else {
            return self.with_bindings(bindings, body, span);
        };
        let Data::Match(tested, ref arms) = **data else {
            return self.with_bindings(bindings, body, span);
        };
        match (&bindings[..], &self.tree.nodes[tested].kind) {
            (&[(binder, value)], &NodeKind::Var(it))
                if it == binder && !self.tree.binders[it].is_used =>
            {
                return self.data_node(
                    Data::Match(value, arms.clone()),
                    self.tree.nodes[body].shape,
                    span,
                );
            }
            ([], _) if self.tree.nodes[body].span == span => self.tree.nodes[tested].span = subject,
            _ => {}
        }
        self.with_bindings(bindings, body, span)
    }

    /// `newest` are the variables that the last test binds.
    fn decide(&mut self, rows: Vec<Row>, newest: &[BinderId], matching: &mut Matching) -> NodeId {
        self.work = self.work.saturating_sub(rows.len());
        let Some(first) = rows.first() else {
            matching.missing.get_or_insert_with(|| matching.path.clone());
            return self.node(NodeKind::Unit, matching.result, matching.span);
        };
        let Some(&(variable, test, _, place)) = first.tests.first() else {
            return self.leaf_arm(first, newest, matching);
        };
        if self.work == 0 {
            return self.error_node(too_large(matching.span));
        }
        // By outcome, the rows that ask for it. The others take any.
        let (mut outcomes, mut others) = (IndexMap::new(), Vec::new());
        for row in &rows {
            self.work = self.work.saturating_sub(row.tests.len() + row.names.len());
            match row.place_of(variable).map(|place| row.tests[place]) {
                Some((_, test, parts, _)) => {
                    outcomes.entry(test).or_insert((parts, Vec::new())).1.push(row)
                }
                None => others.push(row),
            }
        }
        let untested = self.untested(test, |test| !outcomes.contains_key(test));
        outcomes.extend(untested.map(|test| (test, (&[][..], Vec::new()))));
        let branches = outcomes.into_iter().map(|(test, (parts, mut rows))| {
            if self.work == 0 {
                return (test, Vec::new(), self.error_node(too_large(matching.span)));
            }
            rows.extend(&others);
            rows.sort_by_key(|row| row.arm);
            let (fields, body) = deeper(|| self.outcome(&rows, variable, test, parts, matching));
            (test, fields, body)
        });
        let mut branches: Vec<_> = branches.collect();
        let (result, span) = (matching.result, matching.span);
        if let Test::Case(_) = test {
            let arm = |(test, fields, body): (Test, Vec<BinderId>, NodeId)| {
                let case = if let Test::Case(case) = test { Some(case) } else { None };
                let binders = fields
                    .into_iter()
                    .map(|it| Some(it).filter(|&it| self.tree.binders[it].is_used));
                Arm {
                    case: case.filter(|_| Some(test) != untested),
                    binders: binders.collect(),
                    body,
                }
            };
            let arms = branches.into_iter().map(arm).collect();
            // The first test does not count as a use: see `with_subjects`.
            let subject = match matching.path.is_empty() {
                true => {
                    self.node(NodeKind::Var(variable), self.tree.binders[variable].shape, place)
                }
                false => self.use_of(variable, place),
            };
            return self.data_node(Data::Match(subject, arms), result, span);
        }
        let Some((_, _, last)) = branches.pop() else {
            unreachable!("the first row has an outcome")
        };
        branches.into_iter().rfold(last, |otherwise, (test, _, then)| {
            let value = self.use_of(variable, place);
            let kind = match test {
                Test::Int(number) => {
                    let number = self.node(NodeKind::Int(number), ShapeId::base(Base::Int), place);
                    let equal = NodeKind::Binary(BinaryOp::Equal, value, number);
                    NodeKind::If(
                        self.node(equal, ShapeId::base(Base::Bool), place),
                        then,
                        otherwise,
                    )
                }
                Test::Bool(false) => NodeKind::If(value, otherwise, then),
                _ => NodeKind::If(value, then, otherwise),
            };
            self.node(kind, result, span)
        })
    }

    /// An outcome like `test` that no row asks for. It stands for all such.
    fn untested(&self, test: Test, is_new: impl Fn(&Test) -> bool) -> Option<Test> {
        match test {
            Test::Case(Case { head, .. }) => {
                (0..self.cases(head)).map(|index| Test::Case(Case { head, index })).find(is_new)
            }
            Test::Bool(value) => Some(Test::Bool(!value)).filter(is_new),
            Test::Int(_) => (0..).map(Test::Int).find(is_new),
        }
    }

    /// What follows if `variable` passes `test`, and the variables for its fields.
    fn outcome(
        &mut self,
        rows: &[&Row],
        variable: BinderId,
        test: Test,
        parts: &[Pattern],
        matching: &mut Matching,
    ) -> (Vec<BinderId>, NodeId) {
        let fields: Vec<_> =
            parts.iter().map(|part| self.temporary(part.shape, part.span)).collect();
        let rows = rows.iter().map(|&row| {
            let mut row = row.clone();
            if let Some(place) = row.place_of(variable) {
                let (_, _, parts, _) = row.tests.remove(place);
                row.add(place, &fields, parts);
            }
            row
        });
        matching.path.push((variable, test, fields.clone()));
        let body = self.decide(rows.collect(), &fields, matching);
        matching.path.pop();
        (fields, body)
    }

    /// The body of the row's arm. Each name takes over its variable if no other arm can see that.
    fn leaf_arm(&mut self, row: &Row, newest: &[BinderId], matching: &mut Matching) -> NodeId {
        let body = matching.arms[row.arm].body;
        let span = self.ast.exprs[body].span;
        match matching.failures[row.arm] {
            Some(true) => return self.node(NodeKind::Unit, matching.result, span),
            Some(false) => self.tree.unannotated.push(span),
            None => {}
        }
        let (mark, mut bindings) = (self.names.mark(), Vec::new());
        for &(variable, symbol, span) in &row.names {
            let mut binder = variable;
            if !newest.contains(&variable) {
                binder = self.temporary(self.tree.binders[variable].shape, span);
                bindings.push((binder, self.use_of(variable, span)));
            }
            let named = &mut self.tree.binders[binder];
            (named.kind, named.symbol, named.span) = (BinderKind::Pattern, Some(symbol), span);
            self.declare(binder);
        }
        let reported = self.diagnostics.len();
        let body = self.check(body, matching.result);
        matching.failures[row.arm] = Some(self.diagnostics.len() > reported);
        self.names.leave(mark);
        let body = self.enclose(body);
        self.with_bindings(bindings, body, span)
    }

    /// No value gets to the arm, so it is left out. Its names and shapes are still checked.
    fn unreachable_arm(&mut self, arm: usize, patterns: &[Pattern], matching: &mut Matching) {
        let mut row = Row { arm, tests: Vec::new(), names: Vec::new() };
        let mut pending: Vec<_> = patterns.iter().collect();
        while let Some(Pattern { kind, shape, span }) = pending.pop() {
            match kind {
                Kind::Any(name) => {
                    row.names.extend(name.map(|it| (self.temporary(*shape, *span), it, *span)))
                }
                Kind::Test(_, parts) => pending.extend(parts),
            }
        }
        self.leaf_arm(&row, &[], matching);
    }

    fn report_missing(&mut self, variables: &[BinderId], path: &[Outcome], span: Span) {
        let value = match variables {
            &[only] => self.example(only, path),
            _ => format!("({})", self.examples(variables, path)),
        };
        let message = format!("this `match` has no arm for `{value}`");
        let error = Diagnostic::new(Code::Type, message, span, format!("this may be `{value}`"));
        self.report(error.help(format!("add `case {value} => …`, or `case _ => …`"), Vec::new()));
    }

    /// A pattern for the values that `variable` has at the end of `path`.
    fn example(&self, variable: BinderId, path: &[Outcome]) -> String {
        match path.iter().find(|outcome| outcome.0 == variable) {
            None => "_".into(),
            Some((_, Test::Bool(value), _)) => value.to_string(),
            Some((_, Test::Int(value), _)) => value.to_string(),
            Some(&(_, Test::Case(case), ref fields)) => {
                let constructor = self.tree.constructor(case);
                let name = constructor.map_or("", |it| self.ast.symbols.name(it.symbol));
                match constructor.map_or(0, |it| it.fields.len()) {
                    0 if case.head != Head::Tuple => name.into(),
                    count if fields.is_empty() => {
                        format!("{name}({})", vec!["_"; count].join(", "))
                    }
                    _ => format!("{name}({})", deeper(|| self.examples(fields, path))),
                }
            }
        }
    }

    fn examples(&self, variables: &[BinderId], path: &[Outcome]) -> String {
        variables.iter().map(|&it| self.example(it, path)).collect::<Vec<_>>().join(", ")
    }
}
