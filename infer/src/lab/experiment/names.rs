//! A list of names that takes little memory. A chain of closures has quadratically many roots, and an
//! experiment keeps them for each configuration.

use serde::{Deserialize, Serialize};

/// One text, with a line break after each name. In JSON it is a list.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(from = "Vec<String>", into = "Vec<String>")]
pub(crate) struct Names(String);

impl Names {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.split_terminator('\n')
    }

    pub(crate) fn len(&self) -> usize {
        self.iter().count()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn to_vec(&self) -> Vec<String> {
        self.iter().map(String::from).collect()
    }
}

impl From<Vec<String>> for Names {
    fn from(names: Vec<String>) -> Self {
        Self(names.iter().flat_map(|name| [name, "\n"]).collect())
    }
}

impl From<Names> for Vec<String> {
    fn from(names: Names) -> Self {
        names.to_vec()
    }
}
