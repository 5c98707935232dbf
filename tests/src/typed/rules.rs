//! The typing rules, read forwards: each makes a typed term of typed terms, if its premises hold.

use super::types::{Abs, Atom, Atoms, Context, FRESH, Kind, Shape, Type, qualifier};

/// Around the text of a coercion, which erasure leaves out.
pub(super) const COERCION: [char; 2] = ['«', '»'];

/// Around a shape with a quantifier, written where core needs none. See [`super::Quantifiers`].
pub(super) const HINT: [char; 2] = ['‹', '›'];

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub text: String,
    pub ty: Type,
    /// The least φ that it is typed under.
    pub observed: Atoms,
}

impl Term {
    pub fn new(text: impl Into<String>, ty: Type, parts: &[&Term]) -> Term {
        let mut observed = ty.variables();
        observed.extend(parts.iter().flat_map(|part| &part.observed));
        Term { text: text.into(), ty, observed }
    }

    pub fn observing(mut self, atoms: &Atoms) -> Term {
        self.observed.extend(atoms.iter().filter(|&&atom| atom != FRESH));
        self
    }
}

/// A statement, with the variable that it binds.
pub(super) type Statement = (Atom, Term);

impl Context {
    pub fn var(&self, var: Atom) -> Term {
        Term::new(format!("x{var}"), self.ty(var).shape.clone().at([var]), &[])
    }

    fn hint(&self, before: &str, ty: &Type, after: &str) -> String {
        let shown = self.show(ty);
        if shown.contains("[T") && shown.contains("forall") {
            format!("‹{before}{shown}{after}›")
        } else {
            String::new()
        }
    }

    /// t-sub, as a coercion unless the shape becomes `Top`.
    pub fn ascribe(&self, term: &Term, ty: Type) -> Term {
        let (inner, shown) = (&term.text, self.show(&ty));
        let text = match ty.shape {
            _ if ty == term.ty => inner.clone(),
            Shape::Top => format!("({inner} : {shown})"),
            _ => format!("«(»{inner}« : {shown})»"),
        };
        Term::new(text, ty, &[term])
    }

    /// t-ref and t-refat.
    pub fn allocate(&self, content: &Term, proxy: Option<&Term>) -> Option<Term> {
        let shape = Shape::Ref(content.ty.clone().into());
        let text = format!("new Ref{}({})", self.hint("[", &content.ty, "]"), content.text);
        (!content.ty.is_fresh()).then(|| match proxy {
            None => Term::new(text, shape.at([FRESH]), &[content]),
            Some(proxy) => {
                let ty = shape.at(proxy.ty.atoms.clone());
                Term::new(format!("({text} at {})", proxy.text), ty, &[content, proxy])
            }
        })
    }

    /// t-abs and t-tabs. Erasure also drops a quantifier over a qualifier alone.
    pub fn abstract_over(&self, abs: Abs, body: &Term) -> Term {
        let observed = &(&body.observed | &abs.domain.variables()) | &abs.result.variables();
        let capture = &observed - &[abs.this, abs.parameter].into();
        let (parameter, result) =
            (self.parameter(abs.parameter, &abs.domain), self.show(&abs.result));
        let head = format!("fun x{}{parameter}{}: {result} = ", abs.this, qualifier(&capture));
        let text = match self.kind(abs.parameter) {
            Kind::Qualifier => format!("«({head}»{}«)»", body.text),
            _ => format!("({head}{})", body.text),
        };
        Term::new(text, Shape::Abs(abs.into()).at(capture), &[])
    }

    /// The overlap that a call observes, if the precise or the growing rule admits `argument`.
    pub fn admits(&self, callee: &Atoms, domain: &Atoms, argument: &Atoms) -> Option<Atoms> {
        if !argument.contains(&FRESH) && self.is_below(argument, domain) {
            return Some(Atoms::new());
        }
        let overlap = &self.closure(argument) & &self.closure(callee);
        (domain.contains(&FRESH) && self.is_below(&overlap, domain)).then_some(overlap)
    }

    /// The four application rules, for an argument of the right shape.
    pub fn apply(&self, callee: &Term, argument: &Term) -> Option<Term> {
        let Shape::Abs(abs) = &callee.ty.shape else { return None };
        let overlap = self.admits(&callee.ty.atoms, &abs.domain.atoms, &argument.ty.atoms)?;
        let inside = abs.result.shape.free();
        if inside.contains(&abs.this) || argument.ty.is_fresh() && inside.contains(&abs.parameter) {
            return None;
        }
        let ty =
            abs.result.substitute(abs.this, &callee.ty).substitute(abs.parameter, &argument.ty);
        let list = match self.kind(abs.parameter) {
            Kind::Type => format!("[{}]", self.show(&argument.ty)),
            Kind::Qualifier => format!("«[{}]»", qualifier(&argument.ty.atoms)),
            _ => format!("({})", argument.text),
        };
        Some(Term::new(callee.text.clone() + &list, ty, &[callee, argument]).observing(&overlap))
    }

    /// t-val and t-scoped.
    pub fn bind(&mut self, kind: Kind, init: Term) -> Statement {
        let var = self.declare(kind, init.ty.clone());
        let scoped = if kind == Kind::Scoped { " scoped" } else { "" };
        let reached = if init.ty.is_fresh() { self.closure(&init.ty.atoms) } else { Atoms::new() };
        let text = format!("val x{var}{} = {}{scoped}", self.hint(": ", &init.ty, ""), init.text);
        (var, Term { text, ..init }.observing(&reached))
    }

    /// A block. If a fresh local is inside the type of its value, an η-coercion hides it.
    pub fn block(&mut self, statements: &[Statement], result: Term) -> Option<Term> {
        if statements.is_empty() {
            return Some(result);
        }
        let locals: Atoms = statements.iter().map(|&(var, _)| var).collect();
        let (result, ty) = match self.leave(&locals, &result.ty) {
            Some(ty) => (result, ty),
            None => {
                let value = result.text.clone();
                let (var, bound) = self.bind(Kind::Value, result);
                let locals = &locals | &[var].into();
                let coerced = self.eta(var, &locals)?;
                let ty = self.leave(&locals, &coerced.ty)?;
                let coercion = coerced.text.replace(COERCION, "");
                let text = format!("«val x{var} = »{value}«; {coercion}»");
                let mut result = Term::new(text, coerced.ty.clone(), &[&bound, &coerced]);
                result.observed.remove(&var);
                (result, ty)
            }
        };
        let parts: Vec<_> = statements.iter().map(|(_, term)| term).chain([&result]).collect();
        let texts: Vec<_> = parts.iter().map(|part| part.text.as_str()).collect();
        let mut block = Term::new(format!("{{ {} }}", texts.join("; ")), ty, &parts);
        block.observed = &block.observed - &locals;
        Some(block)
    }

    /// `ty[p/x]` for each local, the last first.
    fn leave(&self, locals: &Atoms, ty: &Type) -> Option<Type> {
        locals.iter().rev().try_fold(ty.clone(), |ty, &var| {
            let is_stuck = self.ty(var).is_fresh() && ty.shape.free().contains(&var)
                || self.kind(var) == Kind::Scoped && ty.atoms.contains(&var);
            (!is_stuck).then(|| ty.substitute(var, self.ty(var)))
        })
    }

    /// The η-expansion of `function`, whose results have self-references in place of `locals`.
    fn eta(&mut self, function: Atom, locals: &Atoms) -> Option<Term> {
        let Shape::Abs(abs) = self.ty(function).shape.clone() else { return None };
        let domain = abs.domain.shape.clone().at(&abs.domain.atoms - locals);
        let kind = self.kind(abs.parameter);
        let (this, parameter) = self.binders(kind, &domain);
        let argument = match kind {
            Kind::Type => Term::new("", Shape::Var(parameter).at([parameter]), &[]),
            _ => self.var(parameter),
        };
        let mut body = self.apply(&self.var(function), &argument)?;
        if !body.ty.shape.free().is_disjoint(locals) {
            let partial = self.bind(Kind::Value, body);
            let inner = self.eta(partial.0, &(locals | &[partial.0].into()))?;
            body = self.block(&[partial], inner)?;
        }
        let mut result = body.ty.clone();
        if !result.atoms.is_disjoint(locals) {
            result.atoms = &(&result.atoms - locals) | &[this].into();
        }
        Some(self.abstract_over(Abs { this, parameter, domain, result }, &body))
    }
}
