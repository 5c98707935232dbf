//! `♦` or `<>`, in what `infer` adds to a program or says of it.

use crate::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signs {
    Unicode,
    Ascii,
}

impl Signs {
    pub(crate) fn ascii_if(is_ascii: bool) -> Self {
        if is_ascii { Self::Ascii } else { Self::Unicode }
    }

    pub(crate) fn respell(self, text: &mut String) {
        if self == Self::Ascii && text.contains('♦') {
            *text = text.replace('♦', "<>");
        }
    }

    pub(crate) fn respell_error(self, error: &mut Diagnostic) {
        self.respell(&mut error.message);
        error.labels.iter_mut().for_each(|label| self.respell(&mut label.message));
        error.notes.iter_mut().for_each(|note| self.respell(note));
        for help in &mut error.help {
            self.respell(&mut help.message);
            help.edits.iter_mut().for_each(|edit| self.respell(&mut edit.text));
        }
    }
}
