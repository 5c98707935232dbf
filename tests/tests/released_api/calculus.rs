//! `reach-core`.

use std::error::Error;
use std::fmt::Display;
use std::hash::Hash;

use reach_core::{
    Abstraction, Arena, Atom, Base, BinaryOp, Block, Checked, Closure, Demand, Fault, Flaw,
    Function, Limits, Name, Observer, Placement, Program, QType, Qualifier, Refusal, Rule,
    RunError, SUBTYPING_FUEL, Shape, Sort, Statement, Term, TermId, Trap, Type, TypeId, Types,
    UnaryOp, Value, Var, check, evaluate,
};

use crate::{Comparable, Data, Key, Plain, Shared};

signatures! {
    check => fn(&mut Program) -> Result<Checked, Refusal>;
    evaluate::<()> => fn(&Program, Limits, &mut ()) -> Result<Value, RunError>;
    Checked::result => fn(&Checked) -> &QType;
    Checked::binding => fn(&Checked, Var) -> Option<&QType>;
    Checked::closure_visits => fn(&Checked) -> u64;
    Program::add => fn(&mut Program, Term) -> TermId;
    Program::reserve => fn(&mut Program, usize);
    Program::terms => fn(&Program) -> &[Term];
    Statement::var => fn(&Statement) -> Var;
    TermId::index => fn(TermId) -> usize;
    Var::index => fn(Var) -> usize;
    Arena::index => fn(Arena) -> usize;
    Closure::id => fn(&Closure) -> u64;
    Value::arenas => fn(&Value) -> Vec<Arena>;
    Qualifier::empty => fn() -> Qualifier;
    Qualifier::fresh => fn() -> Qualifier;
    Qualifier::single => fn(Var) -> Qualifier;
    Qualifier::single => fn(Atom) -> Qualifier;
    Qualifier::atoms => fn(&Qualifier) -> &[Atom];
    Qualifier::contains => fn(&Qualifier, Var) -> bool;
    Qualifier::contains => fn(&Qualifier, Atom) -> bool;
    Qualifier::is_fresh => fn(&Qualifier) -> bool;
    Qualifier::union => fn(&Qualifier, &Qualifier) -> Qualifier;
    |it| it.variables().collect() => fn(&Qualifier) -> Vec<Var>;
    Qualifier::from_iter => fn(Vec<Atom>) -> Qualifier;
    Types::intern => fn(&mut Types, Type) -> TypeId;
    Types::mentions => fn(&Types, TypeId, Var) -> bool;
    Types::hints => fn(&Types, TypeId) -> Option<(Var, Var)>;
    Types::abstraction => fn(&mut Types, Sort, Var, Var, QType, QType) -> TypeId;
    Types::open => fn(&mut Types, &QType, &Qualifier, &QType) -> QType;
}

const _: u32 = SUBTYPING_FUEL;

implement!(Key: Arena, Atom, Name, TermId, Var);
implement!(Plain: Base, BinaryOp, Demand, Flaw, Limits, Rule, RunError, Shape, Sort, Trap, TypeId);
implement!(Plain: UnaryOp);
implement!(Comparable: Abstraction, Fault, QType, Qualifier, Refusal, Type);
implement!(Hash: Abstraction, Base, QType, Qualifier, Sort, Type, TypeId);
implement!(Data: Block, Function, Placement, Program, Statement, Term, Types);
implement!(Shared: Checked);
implement!(Copy: Placement);
implement!(Clone: Closure, Value);
implement!(Default: Block, Limits, Program, Qualifier, Types);
implement!(Display: Rule, Value);
implement!(Error: Refusal, RunError, Trap);

fields!(Program { types: Types, body: Block });
fields!(Limits { steps: u64, memory: usize });
fields!(Refusal { term: TermId, rule: Rule, fault: Fault });
fields!(RunError { term: TermId, trap: Trap });

const _: &[Rule] = &[
    Rule::Var,
    Rule::Sub,
    Rule::Ref,
    Rule::RefAt,
    Rule::Deref,
    Rule::Assign,
    Rule::If,
    Rule::Operator,
    Rule::Abs(Sort::Term),
    Rule::App(Sort::Term),
    Rule::GrowingApp(Sort::Type),
    Rule::Val,
    Rule::Scoped,
];
const _: &[Flaw] = &[Flaw::FreshReferent, Flaw::LooseIndex, Flaw::ValueAsType];
const _: &[Shape] = &[Shape::Base(Base::Int), Shape::Ref, Shape::Abs(Sort::Term)];
const _: &[Demand] = {
    use Demand::*;
    &[Use, Fit, Referent, Capture, TypeArgument, Result, Overlap, Closure]
};
const _: &[Trap] = {
    use Trap::*;
    &[Freed, Overflow, DivisionByZero, StepLimit, MemoryLimit, Stuck]
};
const _: fn(Arena, Closure) -> [Value; 5] = |arena, closure| {
    let cell = Value::Ref(arena, 0u32);
    [Value::Unit, Value::Bool(true), Value::Int(0i64), cell, Value::Closure(closure)]
};
const _: fn(Var, TypeId, QType) -> Vec<Fault> = |var, found, ty| {
    vec![
        Fault::OutOfScope(var),
        Fault::BoundTwice(var),
        Fault::NotATerm(var),
        Fault::NotAType(var),
        Fault::IllFormed(Flaw::LooseIndex),
        Fault::Unobserved(var, Demand::Use),
        Fault::WrongShape { found, expected: Shape::Ref },
        Fault::NotSubtype { found, expected: found },
        Fault::NotSubqualifier { excess: Atom::Fresh, expected: Qualifier::empty() },
        Fault::BranchesDiffer(found, found),
        Fault::FreshContent,
        Fault::FreshCapture,
        Fault::DomainNotCaptured(var),
        Fault::SelfInResult(found),
        Fault::FreshArgumentInResult(found),
        Fault::Overlap { shared: var, allowed: Qualifier::empty() },
        Fault::Escapes { local: var, ty },
        Fault::OutOfFuel,
    ]
};

/// A printer, which has a case for everything that a program can hold.
struct Printer<'a>(&'a Program);

impl Printer<'_> {
    fn block(&self, Block { statements, result }: &Block) -> String {
        let statements = statements.iter().map(|statement| match *statement {
            Statement::Val(Var(var), term) => format!("val x{var} = {}; ", self.term(term)),
            Statement::Scoped(Var(var), term) => format!("scoped x{var} = {}; ", self.term(term)),
        });
        statements.chain(result.map(|term| self.term(term))).collect()
    }

    fn term(&self, term: TermId) -> String {
        let of = |term: &TermId| self.term(*term);
        match &self.0[term] {
            Term::Unit => "()".into(),
            Term::Bool(value) => bool::to_string(value),
            Term::Int(value) => i64::to_string(value),
            Term::Var(Var(var)) => format!("x{var}"),
            Term::Ascribe(term, ty) => format!("({}: {})", of(term), self.ty(ty)),
            Term::NewRef(term, Placement::Fresh) => format!("new {}", of(term)),
            Term::NewRef(term, Placement::At(at)) => format!("new {} at {}", of(term), of(at)),
            Term::Deref(cell) => format!("!{}", of(cell)),
            Term::Assign(cell, term) => format!("{} := {}", of(cell), of(term)),
            Term::If(test, yes, no) => format!("if {} {} else {}", of(test), of(yes), of(no)),
            Term::Unary(UnaryOp::Negate, term) => format!("-{}", of(term)),
            Term::Unary(UnaryOp::Not, term) => format!("~{}", of(term)),
            Term::Binary(op, left, right) => format!("{} {} {}", of(left), sign(*op), of(right)),
            Term::Fun(function) => {
                let Function { sort, this, parameter, domain, capture, result, body } = &**function;
                let (domain, result) = (self.ty(domain), self.ty(result));
                let head = bracketed(*sort, format!("x{}: {domain}", parameter.0));
                format!("fun x{}{head}^{}: {result} = {}", this.0, qualifier(capture), of(body))
            }
            Term::App(callee, argument) => format!("{}({})", of(callee), of(argument)),
            Term::TypeApp(callee, argument) => format!("{}[{}]", of(callee), self.ty(argument)),
            Term::Block(block) => format!("{{ {} }}", self.block(block)),
        }
    }

    fn ty(&self, QType { ty, qualifier: atoms }: &QType) -> String {
        let shape = match &self.0.types[*ty] {
            Type::Base(Base::Unit) => "Unit".into(),
            Type::Base(Base::Bool) => "Bool".into(),
            Type::Base(Base::Int) => "Int".into(),
            Type::Top => "Top".into(),
            Type::Var(var) => name(*var),
            Type::Ref(referent) => format!("Ref[{}]", self.ty(referent)),
            Type::Abs(Abstraction { sort, domain, result }) => {
                format!("({} => {})", bracketed(*sort, self.ty(domain)), self.ty(result))
            }
        };
        format!("{shape}^{}", qualifier(atoms))
    }
}

fn bracketed(sort: Sort, text: String) -> String {
    match sort {
        Sort::Term => format!("({text})"),
        Sort::Type => format!("[{text}]"),
    }
}

fn name(name: Name) -> String {
    match name {
        Name::Free(Var(var)) => format!("x{var}"),
        Name::Bound(index) => format!("#{}", u32::to_string(&index)),
    }
}

fn qualifier(qualifier: &Qualifier) -> String {
    let atoms = qualifier.atoms().iter().map(|atom| match *atom {
        Atom::Fresh => "♦".into(),
        Atom::Name(it) => name(it),
    });
    format!("{{{}}}", atoms.collect::<Vec<String>>().join(", "))
}

fn sign(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Remainder => "%",
        BinaryOp::Equal => "==",
        BinaryOp::NotEqual => "!=",
        BinaryOp::Less => "<",
        BinaryOp::LessOrEqual => "<=",
        BinaryOp::Greater => ">",
        BinaryOp::GreaterOrEqual => ">=",
        BinaryOp::And => "&&",
        BinaryOp::Or => "||",
    }
}

/// The kinds of event that a run has had.
#[derive(Default)]
struct Events(std::collections::BTreeSet<&'static str>);

impl Observer for Events {
    const WATCHES: bool = true;

    fn bound(&mut self, _: Var, _: &Value) {
        self.0.insert("bound");
    }

    fn closed(&mut self, _: TermId, _: &Closure) {
        self.0.insert("closed");
    }

    fn called(&mut self, _: TermId, _: &Closure) {
        self.0.insert("called");
    }

    fn returned(&mut self, _: TermId, _: &Value) {
        self.0.insert("returned");
    }

    fn created(&mut self, _: Arena) {
        self.0.insert("created");
    }

    fn touched(&mut self, _: TermId, _: Arena) {
        self.0.insert("touched");
    }

    fn freed(&mut self, _: Arena) {
        self.0.insert("freed");
    }
}

struct Indifferent;

impl Observer for Indifferent {}

/// A block with a scoped cell and a function that reads it, whose value is `last` of that function.
fn with_reader(last: impl FnOnce(&mut Program, TermId) -> TermId) -> Program {
    let mut program = Program::default();
    let mut base =
        |base| QType { ty: program.types.intern(Type::Base(base)), qualifier: Qualifier::empty() };
    let (domain, result) = (base(Base::Unit), base(Base::Int));
    let content = program.add(Term::Int(42));
    let cell = program.add(Term::Var(Var(0)));
    let body = program.add(Term::Deref(cell));
    let (this, parameter, capture) = (Var(1), Var(2), Qualifier::single(Var(0)));
    let function = Function { sort: Sort::Term, this, parameter, domain, capture, result, body };
    let reader = program.add(Term::Fun(Box::new(function)));
    let result = Some(last(&mut program, reader));
    let block = Block { statements: vec![Statement::Scoped(Var(0), content)], result };
    program.body.result = Some(program.add(Term::Block(Box::new(block))));
    program
}

#[test]
fn a_program_is_built_checked_walked_and_run() {
    let mut program = with_reader(|program, reader| {
        let unit = program.add(Term::Unit);
        program.add(Term::App(reader, unit))
    });
    let checked = check(&mut program).unwrap();
    let printer = Printer(&program);
    assert_eq!(printer.ty(checked.result()), "Int^{}");
    assert_eq!(
        printer.block(&program.body),
        "{ scoped x0 = 42; fun x1(x2: Unit^{})^{x0}: Int^{} = !x0(()) }"
    );
    let mut events = Events::default();
    assert!(matches!(evaluate(&program, Limits::default(), &mut events), Ok(Value::Int(42))));
    assert_eq!(events.0.len(), 7, "{:?}", events.0);
    let mut limits = Limits::default();
    limits.steps = 0;
    assert!(
        evaluate(&program, limits, &mut Indifferent).is_err_and(|it| it.trap == Trap::StepLimit)
    );
}

#[test]
fn a_leak_is_refused() {
    let Refusal { rule, fault, .. } = check(&mut with_reader(|_, reader| reader)).unwrap_err();
    assert_eq!(rule.to_string(), "t-scoped");
    assert!(matches!(fault, Fault::Escapes { local: Var(0), .. }));
}

#[test]
fn an_inferred_program_is_seen_through_the_same_types() {
    let text = "def id(x) = x\nval cell = new Ref(6)\n!id(cell) * 7";
    let core = reach_infer::analyze(text, &Default::default()).core_text().unwrap();
    let mut program = reach_infer::check_core(&core).unwrap().program().clone();
    assert!(Printer(&program).block(&program.body).ends_with(" * 7"));
    check(&mut program).unwrap();
    assert_eq!(evaluate(&program, Limits::default(), &mut ()).unwrap().to_string(), "42");
}
