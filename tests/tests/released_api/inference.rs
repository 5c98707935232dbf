//! `reach-infer`.

use std::error::Error;
use std::fmt::Display;

use reach_core::{Limits, Program, Value};
use reach_infer::{
    Analysis, Arenas, Avoidance, Binding, BindingKind, Code, CoreProgram, DecodeError, Diagnostic,
    Edit, Generalisation, Help, Label, Options, Parameters, Position, Solver, Source, Span, Unmet,
    analyze, check_core, unmet_expectations,
};

use crate::{Comparable, Data, Key, Plain, Shared};

signatures! {
    analyze => fn(&str, &Options) -> Analysis;
    check_core => fn(&str) -> Result<CoreProgram, Vec<Diagnostic>>;
    unmet_expectations => fn(&Source) -> Vec<Unmet>;
    Analysis::diagnostics => fn(&Analysis) -> &[Diagnostic];
    Analysis::bindings => fn(&Analysis) -> Vec<Binding>;
    Analysis::result_type => fn(&Analysis) -> Option<String>;
    Analysis::annotations => fn(&Analysis) -> Vec<Edit>;
    Analysis::core_text => fn(&Analysis) -> Option<String>;
    CoreProgram::program => fn(&CoreProgram) -> &Program;
    CoreProgram::result_type => fn(&CoreProgram) -> &str;
    CoreProgram::run => fn(&CoreProgram, Limits) -> Result<Value, Diagnostic>;
    Code::name => fn(Code) -> &'static str;
    Diagnostic::render => fn(&Diagnostic, &Source) -> String;
    Source::new => fn(String, &'static str) -> Source;
    Source::decode => fn(String, Vec<u8>) -> Result<Source, Box<DecodeError>>;
    Source::name => fn(&Source) -> &str;
    Source::text => fn(&Source) -> &str;
    Source::position => fn(&Source, u32) -> Position;
    Source::edited => fn(&Source, &[Edit]) -> Source;
    Source::to_bytes => fn(&Source) -> Vec<u8>;
}

implement!(Key: Code, Position, Span);
implement!(Plain: Arenas, Avoidance, BindingKind, Generalisation, Parameters, Solver);
implement!(Comparable: Binding, Diagnostic, Edit, Help, Label, Options, Unmet);
implement!(Data: DecodeError, Source);
implement!(Shared: Analysis, CoreProgram);
implement!(Default: Arenas, Avoidance, Generalisation, Options, Parameters, Solver, Span);
implement!(Display: Code, CoreProgram, Position, Unmet);
implement!(Error: DecodeError);

fields!(Binding { name: String, kind: BindingKind, span: Span, ty: String });
fields!(Binding { qualifier: Vec<String>, reaches: Vec<String> });
fields!(DecodeError { diagnostic: Diagnostic, readable: Source });
fields!(Diagnostic { code: Code, message: String, labels: Vec<Label> });
fields!(Diagnostic { notes: Vec<String>, help: Vec<Help> });
fields!(Edit { span: Span, text: String });
fields!(Help { message: String, edits: Vec<Edit> });
fields!(Label { span: Span, message: String });
fields!(Unmet { line: u32, expected: String, actual: String, diagnostic: Option<Diagnostic> });

const ALIASES: &str = "def first(x) = x\nval a = new Ref(41)\nval b = a\n!first(b) + 1\n";

#[test]
fn a_program_is_annotated_described_and_run() {
    let (source, analysis) = (Source::new("a.ra", ALIASES), analyze(ALIASES, &Options::default()));
    assert_eq!(analysis.diagnostics(), []);
    assert_eq!(analysis.result_type().unwrap(), "Int");
    let [first, _, b] = &analysis.bindings()[..] else { panic!("there are three bindings") };
    assert_eq!((first.kind, b.kind), (BindingKind::Def, BindingKind::Val));
    assert_eq!((&*b.name, &*b.ty), ("b", "Ref[Int]^a"));
    assert_eq!([&b.qualifier, &b.reaches], [&["a"]; 2]);
    assert_eq!(b.span, Span { start: 41u32, end: 42u32 });
    assert_eq!(source.position(b.span.start), Position { line: 3u32, column: 5u32 });
    assert!(source.edited(&analysis.annotations()).text().contains("val b: Ref[Int]^a = a"));
    let core = check_core(&analysis.core_text().unwrap()).unwrap();
    assert_eq!(core.run(Limits::default()).unwrap().to_string(), "42");
}

#[test]
fn every_option_can_be_set() {
    let changes: [fn(&mut Options); 8] = [
        |it| it.avoidance = Avoidance::SelfReferences,
        |it| it.avoidance = Avoidance::Unfolding,
        |it| it.generalisation = Generalisation::Shapes,
        |it| it.parameters = Parameters::Precise,
        |it| it.arenas = Arenas::Placed,
        |it| it.arenas = Arenas::One,
        |it| it.solver = Solver::Naive,
        |it| it.solver = Solver::Chalk,
    ];
    for change in changes {
        let mut options = Options::default();
        change(&mut options);
        assert_eq!(analyze("val a = new Ref(1)\n!a", &options).diagnostics(), [], "{options:?}");
    }
    let Options { avoidance, generalisation, parameters, arenas, solver, .. } = Options::default();
    assert_eq!((avoidance, generalisation), (Avoidance::Coercions, Generalisation::Qualifiers));
    assert_eq!((parameters, arenas, solver), (Parameters::Growing, Arenas::Written, Solver::Fast));
}

#[test]
fn errors_have_their_codes_and_places() {
    let source = Source::new("leak.ra", "val f = { val c = new Ref(0) scoped; () => !c }\n");
    let analysis = analyze(source.text(), &Options::default());
    let [error] = analysis.diagnostics() else { panic!("there is one error") };
    assert_eq!(error.code, Code::Escape);
    assert!(error.render(&source).contains("leak.ra:1:"));
    assert_eq!(unmet_expectations(&source)[0].diagnostic.as_ref(), Some(error));
    assert_eq!(check_core("!1").unwrap_err()[0].code, Code::Rule);

    use Code::*;
    let of_inference = [Escape, Overlap, Unnameable, Qualifier, Type, Unbound].map(Code::name);
    assert_eq!(of_inference, ["escape", "overlap", "unnameable", "qualifier", "type", "unbound"]);
    let others = [Syntax, Rule, Encoding, Limit, Internal, Runtime].map(Code::name);
    assert_eq!(others, ["syntax", "rule", "encoding", "limit", "internal", "runtime"]);
}

#[test]
fn a_source_keeps_its_encoding() {
    let bytes = b"\xff\xfe1\0\n\0".to_vec();
    let source = Source::decode("wide.ra", bytes.clone()).unwrap();
    assert_eq!((source.name(), source.text(), source.to_bytes()), ("wide.ra", "1\n", bytes));
}
