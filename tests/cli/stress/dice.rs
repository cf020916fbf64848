//! Random scenes and views: mostly such as people make, with a share of values from the edges.

use fastrand::Rng;

pub const KINDS: [fn(&mut Dice) -> String; 13] = [
    Dice::specs,
    Dice::dragon,
    Dice::arrowhead,
    Dice::midpoint,
    Dice::tree,
    Dice::lsystem,
    Dice::ifs,
    Dice::book,
    Dice::design,
    Dice::plant,
    Dice::program,
    Dice::space,
    Dice::script,
];

/// Whether a scene's text is of a family that has a depth.
pub fn has_depth(scene: &str) -> bool {
    !scene.contains("cfdg") && !scene.contains("eisenscript")
}

pub struct Dice {
    pub rng: Rng,
    /// Whether numbers are now and then extreme.
    pub has_edges: bool,
}

impl Dice {
    /// One of the words.
    pub fn word(&mut self, words: &str) -> String {
        self.rng.choice(words.split(' ').collect::<Vec<&str>>()).unwrap_or_default().to_owned()
    }

    pub fn one_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }

    /// A number from `low` to `high`, or now and then one of the `edges`.
    fn number(&mut self, low: f64, high: f64, edges: &str) -> String {
        if self.has_edges && self.one_in(6) {
            self.word(edges)
        } else {
            format!("{:.4}", low + (high - low) * self.rng.f64())
        }
    }

    /// From one to `most` texts.
    fn several(&mut self, most: usize, between: &str, make: impl Fn(&mut Self) -> String) -> String {
        (0..self.rng.usize(1..=most)).map(|_| make(self)).collect::<Vec<String>>().join(between)
    }

    /// The origin lies on most of these fractals, so that a deep zoom there has something to show.
    pub fn view(&mut self) -> String {
        let size = match self.one_in(5) {
            true => self.word("1x1 2x3 3001x7 5x1100 129x1 513x65"),
            false => format!("{}x{}", self.rng.u32(16..100), self.rng.u32(16..80)),
        };
        let center = if self.one_in(8) { self.word("0.3,-7 1e9,1e9 -1e300,1e300") } else { "0,0".into() };
        match self.rng.u32(..8) {
            0..4 => format!("--size {size}"),
            4 => format!("--size {size} --zoom {}", self.word("1e-300 1e-9 0.01 3 40")),
            5 => format!("--size {size} --center {center} --span {}", self.word("1e-300 1e-20 1 500 1e300")),
            _ => format!("--size {size} --center {center} --zoom {}", self.word("5 1e3 1e8 1e11 1e30 1e100 1e121")),
        }
    }

    pub fn scene(&mut self, kind: fn(&mut Self) -> String) -> String {
        let depth = match self.rng.u32(..10) {
            0..5 => self.rng.u32(..7).to_string(),
            5..8 => "'auto'".into(),
            _ => self.word("0 12 24 60 300 10000"),
        };
        let keys = kind(self);
        let depth = if !has_depth(&keys) { String::new() } else { format!("depth = {depth}") };
        let turn = if self.one_in(5) { format!("view.angle = {}", self.angle()) } else { String::new() };
        format!("title = '</svg> & \"x\"'\n{depth}\n{turn}\n{keys}\n[style]\n{}", self.style())
    }

    /// An L-system in the books' notation, with parameters, chance and contexts.
    fn book(&mut self) -> String {
        let sign = |dice: &mut Self| dice.word("F F(x) f + -(30) & / $ ! > [A(x/2)] [+A(x*0.7)] A(x) {F+F+F} C2 %");
        let rule = |dice: &mut Self| {
            format!("{} → {}", dice.word("A(x) A(x)(0.4) A(x):x>0.2 F<A(x)"), dice.several(7, "", sign))
        };
        format!(
            "kind = 'lsystem'\nseed = {}\nsource = \"\"\"\naxiom: FA(1)\nangle: 25\n{}\"\"\"",
            self.rng.u8(..),
            self.several(3, "\n", rule)
        )
    }

    /// A plant that branches in space, with widths, leaves and a tropism.
    fn plant(&mut self) -> String {
        let sign = |dice: &mut Self| dice.word("F F F F(0.6) + - & ^ / /(137) $ ! !(0.3) ' | f L");
        let branch = |dice: &mut Self| format!("[{}A]{}", dice.several(4, "", sign), sign(dice));
        let rules = self.several(2, "\n", |dice| format!("A → F{}", dice.several(2, "", branch)));
        let leaf = self.word("{-f+f+f-|-f+f+f} [{.+f.-f.--f.}] F");
        let tropism = if self.one_in(3) { "tropism = (0, -1, 0)\ne = 0.2\n" } else { "" };
        format!(
            "kind = 'lsystem'\ndialect = 'book'\nseed = {}\nturn = {}\ntilt = {}\nendless = {}\n\
             source = '''\naxiom: FA\nangle: {}\n{tropism}{rules}\nL → {leaf}\n'''",
            self.rng.u8(..),
            self.angle(),
            self.angle(),
            self.one_in(5),
            self.number(10.0, 60.0, "0 90 180"),
        )
    }

    /// A solid and maps of space.
    fn space(&mut self) -> String {
        let maps = self.several(3, "\n", |dice| {
            let [x, y, z] = [(); 3].map(|()| dice.number(-0.8, 0.8, "0 0 0 0.5 0.25 1e6"));
            let (scale, roll, yaw) =
                (dice.number(0.25, 0.6, "0.5 0.5 -0.5 0 1e-9 0.96 1.3"), dice.angle(), dice.angle());
            format!(
                "[[map]]\nscale = {scale}\nx = {x}\ny = {y}\nz = {z}\nroll = {roll}\nyaw = {yaw}\nrepeat = {}",
                dice.word("1 1 2")
            )
        });
        let (shape, levels) = (self.word("cube cube sphere cylinder tetrahedron octahedron"), self.word("last all"));
        format!("kind = 'space'\nshape = '{shape}'\nlevels = '{levels}'\nturn = {}\n{maps}", self.angle())
    }

    /// An EisenScript with chance, loops and every shape.
    fn script(&mut self) -> String {
        let change = |dice: &mut Self| match dice.rng.u32(..4) {
            0 => format!("{} {}", dice.word("x y z"), dice.number(-2.0, 2.0, "0 1 1 1e9")),
            1 => format!("{} {}", dice.word("rx ry rz h"), dice.angle()),
            2 => format!("s {} 1 0.7", dice.number(0.3, 1.2, "0 1e-9 1e9 -1")),
            _ => dice.word("a_0.5 fx b_0.7 color_random").replace('_', " "),
        };
        let shape = |dice: &mut Self| {
            let shape = dice.word("box box box sphere grid line dot mesh triangle[0,0,0;1,0,0;0,1,1]");
            format!("{} * {{ {} }} {shape}", dice.word("1 1 3"), dice.several(2, " ", change))
        };
        let rule = |dice: &mut Self| {
            format!("rule a md 4 {{ {} {{ y 1 {} }} a }}", dice.several(2, " ", shape), dice.several(3, " ", change))
        };
        format!("kind = 'eisenscript'\nseed = {}\nsource = 'box a {}'", self.rng.u8(..), self.several(2, " ", rule))
    }

    /// A design with loops, conditions, parameters and paths.
    fn program(&mut self) -> String {
        let change = |dice: &mut Self| match dice.rng.u32(..5) {
            0 => format!("x {} {}", dice.number(-2.0, 2.0, "0 1e9"), dice.number(-2.0, 2.0, "0 1e-9")),
            1 => format!("r {}", dice.angle()),
            2 => format!("s {} {}", dice.number(0.3, 1.5, "0 1e-9 1e9 -1"), dice.number(0.3, 1.5, "0 900")),
            3 => format!("h {} sat 1 b 0.8", dice.rng.u16(..360)),
            _ => dice.word("a_-0.5 z_-1 flip_30 skew_10_30 b_1 time_0.2_0.7").replace('_', " "),
        };
        let step = |dice: &mut Self| {
            let [x, y] = [(); 2].map(|()| dice.number(-1.0, 1.0, "0 0 1e9"));
            match dice.rng.u32(..4) {
                0 => format!("ARCTO({x}, {y}, 1)"),
                1 => format!("CURVETO({x}, {y}, 1, 1)"),
                _ => format!("LINETO({x}, {y})"),
            }
        };
        let statement = |dice: &mut Self| {
            let shape = format!("{} [{}]", dice.word("P P CIRCLE SQUARE TRIANGLE"), dice.several(2, " ", change));
            match dice.rng.u32(..4) {
                0 => format!("loop {} [{}] {shape}", dice.word("0 2 5"), change(dice)),
                1 => format!("if (rand() < 0.6) {shape}"),
                _ => shape,
            }
        };
        let ending =
            self.word("FILL[] CLOSEPOLY()_FILL(CF::EvenOdd)[] STROKE(0.1)[] FILL[b_0.5]_STROKE(0.05,CF::RoundCap)[]");
        let setting = self.word(
            "_ _ _ CF::Background=[b_-0.7] CF::Background=[a_-1] CF::Size=[s_4_2_x_1] CF::Tile=[s_4_0] CF::Tile=[s_3_2] \
             CF::Symmetry=CF::Cyclic,5 CF::MinimumSize=2 CF::Time=[time_0_1]",
        );
        let flood = if self.one_in(8) { "FILL [h 90 sat 1 b 1 a -0.8]" } else { "" };
        format!(
            "kind = 'cfdg'\nseed = {}\nsource = '''\n{}\nstartshape A({})\n\
             shape A(natural n) {{ {} {flood} if (n > 0) loop 2 [r 70] A(n -- 1) [y 1 s 0.6 {}] }}\n\
             path P {{ MOVETO(0, 0) {} {} }}\n'''",
            self.rng.u8(..),
            setting.replace('_', " "),
            self.rng.u8(..5),
            self.several(3, " ", statement),
            change(self),
            self.several(4, " ", step),
            ending.replace('_', " "),
        )
    }

    /// A design of weighted rules that call each other.
    fn design(&mut self) -> String {
        let change = |dice: &mut Self| {
            dice.word("x_1 y_-1..1 r_40 flip_90 skew_20_0 h_70 sat_0.5 b_0.2 a_-0.3 z_1").replace('_', " ")
        };
        let call = |dice: &mut Self| {
            format!(
                "{} [[{} s {}]]",
                dice.word("A A CIRCLE SQUARE TRIANGLE"),
                dice.several(4, " ", change),
                dice.word("0.3 0.4 0.2 0")
            )
        };
        let rule = |dice: &mut Self| format!("rule {{ SQUARE [] {} }}", dice.several(3, " ", call));
        let setting = self.word("_ _ CF::Tile=[s_3] CF::Symmetry=CF::Dihedral,3 CF::Size=[s_2]").replace('_', " ");
        format!("kind = 'cfdg'\nsource = '{setting} startshape A shape A {}'", self.several(3, " ", rule))
    }

    fn style(&mut self) -> String {
        let colors = |dice: &mut Self| match dice.one_in(6) {
            true => "'none'".into(),
            false => format!("[{}]", dice.several(4, ", ", |dice| dice.word("'red' 'gold' 'teal' 'navy' '#20c04080'"))),
        };
        let lines = [
            format!("background = '{}'", self.word("white black transparent #ff000040")),
            format!("stroke = {}", colors(self)),
            format!("fill = {}", colors(self)),
            format!("stroke_width = {}", self.number(0.2, 4.0, "0 1e-9 40 1000")),
            format!("opacity = {}", self.word("1 1 1 1 1 1 0.5 0.5 0.01 0")),
            format!("color_by = '{}'", self.word("level position branch ramp map")),
            format!("blend = '{}'", self.word("normal normal normal density")),
            format!("rounding = {}", self.word("0 0 0 0.6")),
        ];
        lines.into_iter().filter(|_| !self.one_in(3)).collect::<Vec<String>>().join("\n")
    }

    fn size(&mut self) -> String {
        self.number(1.0, 900.0, "1e-280 1e-12 1e15 1e290")
    }

    fn angle(&mut self) -> String {
        self.number(-180.0, 180.0, "0 0 45 60 90 90 180 1e-9")
    }

    fn point(&mut self) -> String {
        format!("[{}]", [(); 2].map(|()| self.number(-300.0, 300.0, "0 0 1e-9 1e12")).join(", "))
    }

    fn specs(&mut self) -> String {
        let shape = match self.one_in(4) {
            true => format!("path = '{}'", self.several(3, " ", Self::contour)),
            false => format!("shape = '{}'", self.word("square triangle hexagon circle semicircle plus star heart")),
        };
        let specs = self.several(4, "\n", |dice| {
            let [x, y] = [(); 2].map(|()| dice.number(-0.8, 0.8, "0 0 0 0.5 \"1/3\" 1e6"));
            let (scale, angle) = (dice.number(0.2, 0.75, "0.5 0.5 1e-9 0.96 1 1.3"), dice.angle());
            let (flip, repeat) = (dice.one_in(4), dice.word("1 1 1 1 2 5"));
            format!("[[spec]]\nscale = {scale}\nx = {x}\ny = {y}\nangle = {angle}\nflip = {flip}\nrepeat = {repeat}")
        });
        let (size, least, jitter) = (self.size(), self.word("0 0 0 1"), self.word("0 0 0 0.2 1"));
        let levels = self.word("all all last");
        format!(
            "kind = 'specs'\nlevels = '{levels}'\n{shape}\nsize = {size}\nmin_size = {least}\njitter = {jitter}\n{specs}"
        )
    }

    fn contour(&mut self) -> String {
        let pair = |dice: &mut Self| [(); 2].map(|()| dice.number(-0.5, 0.5, "0 0 0.5 -0.5 900")).join(",");
        let segments = self.several(4, " ", |dice| match dice.rng.u32(..4) {
            0 => format!("C {} {} {}", pair(dice), pair(dice), pair(dice)),
            1 => format!("A 0.3,0.2 30 1 0 {}", pair(dice)),
            _ => format!("L {}", pair(dice)),
        });
        format!("M {} {segments} {}", pair(self), self.word("Z Z "))
    }

    fn dragon(&mut self) -> String {
        let angle = if self.one_in(2) { "90".into() } else { self.number(0.0, 150.0, "0 120 179.999") };
        format!("kind = 'dragon'\nsize = {}\nangle = {angle}", self.size())
    }

    fn arrowhead(&mut self) -> String {
        format!("kind = 'arrowhead'\nsize = {}", self.size())
    }

    fn midpoint(&mut self) -> String {
        let (b, divisor, side) = (self.point(), self.number(0.8, 4.0, "1 0.1 0.58 1e9"), self.word("up right"));
        format!("kind = 'midpoint'\na = [0, 0]\nb = {b}\ndivisor = {divisor}\nside = '{side}'")
    }

    fn tree(&mut self) -> String {
        let shown = ["ab", "bc", "ac"].map(|side| format!("show_{side} = {}", !self.one_in(3))).join("\n");
        format!("kind = 'triangle-tree'\na = [0, 0]\nb = {}\nc = {}\n{shown}", self.point(), self.point())
    }

    fn lsystem(&mut self) -> String {
        let (dialect, symbols) = match self.one_in(3) {
            true => ("fractint", r"F F F X G + + - - | ! @.7 @IQ2 <3 C9 D \20"),
            false => ("standard", "F F F X f + + - - |"),
        };
        let [axiom, first, second] = [2, 5, 5].map(|most| {
            self.several(most, "", |dice| match (dice.several(3, "", |dice| dice.word(symbols)), dice.one_in(4)) {
                (run, true) => format!("[{run}]"),
                (run, false) => run,
            })
        });
        let rules = format!("[rules]\nF = '{first}F'\nX = '{second}'");
        format!("kind = 'lsystem'\ndialect = '{dialect}'\nangle = {}\naxiom = 'F{axiom}'\n{rules}", self.angle())
    }

    fn ifs(&mut self) -> String {
        let map = |dice: &mut Self, shift: &str| {
            let linear = [(); 4].map(|()| dice.number(-0.6, 0.6, "0 0 0 0 0.5 0.5 0.95")).join(", ");
            format!("[[map]]\nmatrix = [{linear}, {shift}]")
        };
        let others = self.several(4, "\n", |dice| {
            let shift = [(); 2].map(|()| dice.number(-2.0, 2.0, "0 0 1e-9 1e9")).join(", ");
            map(dice, &shift)
        });
        format!("kind = 'ifs'\nshape = '{}'\n{}\n{others}", self.word("dot dot box hull star"), map(self, "0, 0"))
    }
}
