//! Why a program was rejected.

use crate::base::links::Links;
use crate::{Source, Span};

/// The kind of a rejection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Code {
    /// A scoped arena would outlive its scope.
    Escape,
    /// An argument shares more with the function than a written `♦` domain allows.
    Overlap,
    /// A fresh, unscoped value would have to be named where it has no name.
    Unnameable,
    /// A written qualifier is too small.
    Qualifier,
    /// Two shapes do not match.
    Type,
    /// A name is not in scope.
    Unbound,
    /// The text is not in the grammar.
    Syntax,
    /// A core program breaks a premise of a rule.
    Rule,
    /// The file is not text.
    Encoding,
    /// The program is past a documented limit.
    Limit,
    /// A bug in `infer`, such as the checker refusing what inference produced.
    Internal,
    /// Running the program overflowed an integer or divided by zero.
    Runtime,
}

impl Code {
    /// The codes that a program can earn. [`Code::Internal`] is never the program's doing.
    pub(crate) const OF_PROGRAMS: [Code; 11] = [
        Code::Escape,
        Code::Overlap,
        Code::Unnameable,
        Code::Qualifier,
        Code::Type,
        Code::Unbound,
        Code::Syntax,
        Code::Rule,
        Code::Encoding,
        Code::Limit,
        Code::Runtime,
    ];

    /// Its name in messages, reports and expectations.
    pub fn name(self) -> &'static str {
        match self {
            Code::Escape => "escape",
            Code::Overlap => "overlap",
            Code::Unnameable => "unnameable",
            Code::Qualifier => "qualifier",
            Code::Type => "type",
            Code::Unbound => "unbound",
            Code::Syntax => "syntax",
            Code::Rule => "rule",
            Code::Encoding => "encoding",
            Code::Limit => "limit",
            Code::Internal => "internal",
            Code::Runtime => "runtime",
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Code> {
        Code::OF_PROGRAMS.into_iter().find(|code| code.name() == name)
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

/// One error, with the places that tell its story.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind of error.
    pub code: Code,
    /// One line that says what is wrong.
    pub message: String,
    /// The offending place first, then the related ones.
    pub labels: Vec<Label>,
    /// Background that belongs to no one place.
    pub notes: Vec<String>,
    /// What might mend the error.
    pub help: Vec<Help>,
    /// The files that the labels may lie in.
    pub(crate) links: Links,
}

/// A remark on a stretch of source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Where. In an imported file it is past the end of the text: see [`Diagnostic::place`].
    pub span: Span,
    /// What happens there.
    pub message: String,
}

/// Advice, with the edits that carry it out if it is mechanical.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Help {
    /// The advice.
    pub message: String,
    /// In source order, and not overlapping.
    pub edits: Vec<Edit>,
}

/// A replacement of a stretch of source. An empty span inserts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// What is replaced.
    pub span: Span,
    /// What takes its place.
    pub text: String,
}

impl Edit {
    /// The edit that puts `text` in place of what is at `span`.
    ///
    /// ```
    /// use reach_infer::{Edit, Source, Span};
    ///
    /// let edit = Edit::new(Span { start: 4, end: 5 }, "count");
    /// assert_eq!(Source::new("a.ra", "val n = 1").edited(&[edit]).text(), "val count = 1");
    /// ```
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }
}

impl Diagnostic {
    /// Moves its labels and its edits.
    pub(crate) fn move_spans(&mut self, moved: impl Fn(Span) -> Span) {
        self.labels.iter_mut().for_each(|label| label.span = moved(label.span));
        let edits = self.help.iter_mut().flat_map(|help| &mut help.edits);
        edits.for_each(|edit| edit.span = moved(edit.span));
    }

    pub(crate) fn new(
        code: Code,
        message: impl Into<String>,
        span: Span,
        label: impl Into<String>,
    ) -> Self {
        let labels = vec![Label { span, message: label.into() }];
        Self {
            code,
            message: message.into(),
            labels,
            notes: Vec::new(),
            help: Vec::new(),
            links: Links::default(),
        }
    }

    /// The file that `label` is in, and where it is there. `source` is the one that was analysed.
    ///
    /// ```
    /// use reach_infer::{Source, analyze};
    ///
    /// let text = "import \"std/par\"\nval a = new Ref(1)\npar(() => a := 2, () => a := 3)";
    /// let (source, analysis) = (Source::new("race.ra", text), analyze(text, &Default::default()));
    /// let race = &analysis.diagnostics()[0];
    /// let files: Vec<_> = race.labels.iter().map(|it| race.place(&source, it).0.name()).collect();
    /// assert!(files.contains(&"race.ra") && files.contains(&"std/par"));
    /// ```
    pub fn place<'a>(&'a self, source: &'a Source, label: &Label) -> (&'a Source, Span) {
        self.links.place(source, label.span)
    }

    /// The first label in the file that was analysed, unless the error is about that whole file.
    pub(crate) fn own_label(&self) -> Option<&Label> {
        self.primary().and(self.labels.iter().find(|label| !label.span.is_imported()))
    }

    /// An error that has no one place. Its label is empty and at the start.
    pub(crate) fn about_file(code: Code, message: impl Into<String>) -> Self {
        Self::new(code, message, Span::default(), "")
    }

    /// The offending place, unless the error is about the whole file.
    pub(crate) fn primary(&self) -> Option<&Label> {
        self.labels
            .first()
            .filter(|label| label.span != Span::default() || !label.message.is_empty())
    }

    pub(crate) fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn help(mut self, message: impl Into<String>, edits: Vec<Edit>) -> Self {
        self.help.push(Help { message: message.into(), edits });
        self
    }
}
