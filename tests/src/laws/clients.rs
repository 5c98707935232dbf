//! Programs in which unlike callers share generic helpers.
//!
//! The callers allocate, alias, store, lend and run in parallel at random, so some of them are wrong.

use reach_infer::test_support::Dice;

const HELPERS: &str = "\
def par(f: (() => Unit)^♦, g: (() => Unit)^♦) = { f(); g() }
def seq(f, g) = { f(); g() }
def id(x) = x
def fst(x, y) = x
def pick(x, y) = if (true) x else y
def apply(f, x) = f(x)
def force(thunk) = thunk()
def compose(f, g) = x => f(g(x))
def twice(f, x) = f(f(x))
def both(f, x, y) = { f(x); f(y) }
def get(r) = !r
def put(r, v) = r := v
def swap(r, s) = { val t = !r; r := !s; s := t }
def withTemp(use) = { val temp = new Ref(0) scoped; use(temp) }
def on(run, x, y) = run(() => x := 0, () => y := 0)
";

/// Definitions, and callers of one line each that share nothing else.
pub struct Clients {
    /// The definitions.
    pub library: String,
    /// The callers.
    pub clients: Vec<String>,
}

struct Writer {
    dice: Dice,
    /// The cells in scope.
    cells: Vec<String>,
    /// A cell of cells is in scope.
    has_box: bool,
    /// How many `w`s, which take a function and two cells, there are.
    wrappers: usize,
    /// The wrapper's own function is in scope.
    has_callback: bool,
    names: usize,
}

impl Clients {
    /// The program of `seed`.
    pub fn new(seed: u64) -> Self {
        let (dice, cells) = (Dice::new(0, seed), Vec::new());
        let mut writer =
            Writer { dice, cells, has_box: false, wrappers: 0, has_callback: true, names: 0 };
        let mut library = HELPERS.to_owned();
        for wrapper in 0..3 {
            writer.cells = vec!["x".into(), "y".into()];
            library += &format!("def w{wrapper}(f, x, y) = {{ x := !y; {} }}\n", writer.cell(2));
            writer.wrappers += 1;
        }
        (writer.has_box, writer.has_callback) = (true, false);
        Self { library, clients: (0..4).map(|_| writer.client()).collect() }
    }

    /// The library and the callers for which `is_kept` holds.
    pub fn text(&self, is_kept: impl Fn(&str) -> bool) -> String {
        let kept = self.clients.iter().filter(|client| is_kept(&(self.library.clone() + client)));
        kept.fold(self.library.clone(), |text, client| text + client)
    }
}

impl Writer {
    fn client(&mut self) -> String {
        self.cells = ["a", "b", "c"].map(String::from).into();
        let statements = [self.statement(), self.statement()].join("; ");
        format!("{{ val a, b, c = new Ref(1); val box = new Ref(a); {statements}; () }}\n")
    }

    fn statement(&mut self) -> String {
        match self.dice.below(9) {
            0 => format!("put(box, {})", self.cell(1)),
            1 => format!("swap({}, {})", self.cell(1), self.cell(1)),
            2 => format!("par(() => {} := 1, () => {} := 2)", self.cell(1), self.cell(0)),
            3 => format!(
                "on({}, {}, {})",
                ["par", "seq"][self.dice.below(2)],
                self.cell(0),
                self.cell(1)
            ),
            4 => self.with_cell(|writer, name| {
                format!("{{ val {name} = new Ref(0) scoped; !{} }}", writer.cell(2))
            }),
            _ => {
                let (init, name) = (self.cell(2), self.name());
                self.cells.push(name.clone());
                format!("val {name} = {init}")
            }
        }
    }

    fn cell(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.dice.below(self.cells.len() + 1) {
                0 => "id(new Ref(2))".into(),
                index => self.cells[index - 1].clone(),
            };
        };
        match self.dice.below(11) {
            0 => format!("fst({}, {})", self.cell(depth), self.cell(depth)),
            1 => format!("pick({}, {})", self.cell(depth), self.cell(depth)),
            2 => format!("force(() => {})", self.cell(depth)),
            3 => format!("twice({}, {})", self.function(depth), self.cell(depth)),
            4 => format!("both({}, {}, {})", self.function(depth), self.cell(0), self.cell(depth)),
            5 => format!("withTemp({})", self.function(depth)),
            6 if self.has_box => "get(box)".into(),
            7 | 8 if self.wrappers > 0 => {
                let wrapper = self.dice.below(self.wrappers);
                format!(
                    "w{wrapper}({}, {}, {})",
                    self.function(depth),
                    self.cell(0),
                    self.cell(depth)
                )
            }
            9 => {
                format!("compose({}, {})({})", self.function(0), self.function(depth), self.cell(0))
            }
            _ => format!("apply({}, {})", self.function(depth), self.cell(depth)),
        }
    }

    /// A function from cells to cells.
    fn function(&mut self, depth: usize) -> String {
        match self.dice.below(9) {
            0..4 if self.has_callback => "f".into(),
            0 => "r => r".into(),
            1 => "id".into(),
            2 if self.has_box => "r => { box := r; r }".into(),
            4 => "r => new Ref(!r)".into(),
            5 => "r => new Ref(3) at r".into(),
            _ => self.with_cell(|writer, name| format!("{name} => {}", writer.cell(depth))),
        }
    }

    fn with_cell(&mut self, write: impl FnOnce(&mut Self, &str) -> String) -> String {
        let name = self.name();
        self.cells.push(name.clone());
        let text = write(self, &name);
        self.cells.pop();
        text
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }
}
